// What the threads of a scenario do. Each gets its handles and a log, and its handles are closed
// when it returns. A send logs `trying` first, since a killed sender may or may not have sent.

const isEnd = (error) => error.code === 'ERR_CHANNEL_CLOSED' && !('cause' in error);
const gaveUp = (error) => isEnd(error) || /TIMEOUT|ABORTED/.test(error.code);

/** Sends each of `values` through `how`, which returns false or throws if it did not send. */
export const sendWith =
  (how, ...values) =>
  async (handles, log, ringway) => {
    for (const value of values) {
      log.push({ trying: value });
      try {
        const isSent = (await how(handles, value, ringway)) !== false;
        log.push(isSent ? { sent: value } : { unsent: value });
      } catch (error) {
        if (!gaveUp(error) && error.code !== 'ERR_CHANNEL_ENCODE') throw error;
        log.push({ unsent: value });
      }
    }
  };

export const send = (...values) => sendWith(([tx], value) => tx.sendSync(value), ...values);
export const sendAsync = (...values) => sendWith(([tx], value) => tx.send(value), ...values);
export const trySend = (...values) => sendWith(([tx], value) => tx.trySend(value), ...values);
export const publish = (...values) =>
  sendWith(([tx], value) => void tx.publish('t', value), ...values);

/** Receives through `how` until the channel closes. */
export const drainWith = (how) => async (handles, log, ringway) => {
  try {
    for (;;) {
      for (const got of await how(handles, ringway)) log.push({ got: got?.value ?? got });
    }
  } catch (error) {
    if (!isEnd(error)) throw error;
    log.push({ drained: true, dropped: handles[0].dropped });
  }
};

export const drain = drainWith(([rx]) => [rx.recvSync()]);
export const drainAsync = drainWith(async ([rx]) => [await rx.recv()]);

/** Tries one receive through `how`, which may give up. */
export const receiveOnce =
  (how) =>
  async ([rx], log) => {
    try {
      log.push({ got: await how(rx) });
    } catch (error) {
      if (!gaveUp(error)) throw error;
    }
  };

/** Swaps the thread's handle for a clone of it. */
export const changeToClone = (handles) => {
  const parent = handles[0];
  handles[0] = parent.clone();
  parent.close();
};

export const inTurn =
  (...scripts) =>
  async (...args) => {
    for (const script of scripts) await script(...args);
  };
