import { ClosedError, EMPTY } from 'ringway';

// Each call form behind one signature. A try form that fails falls back on the async one.

/** `(tx, messages)` sends them all. */
export const sendForms = {
  async send(tx, messages) {
    for (const message of messages) await tx.send(message);
  },
  async trySend(tx, messages) {
    for (const message of messages) if (!tx.trySend(message)) await tx.send(message);
  },
  sendMany: (tx, messages) => tx.sendMany(messages),
  async trySendMany(tx, messages) {
    const sent = tx.trySendMany(messages);
    if (sent < messages.length) await tx.sendMany(messages.slice(sent));
  },
  async sendSync(tx, messages) {
    for (const message of messages) tx.sendSync(message);
  },
  sendManySync: async (tx, messages) => tx.sendManySync(messages),
};

/** `(rx, max)` receives from one to `max` messages. */
export const recvForms = {
  recv: async (rx) => [await rx.recv()],
  async tryRecv(rx) {
    const message = rx.tryRecv();
    return [message === EMPTY ? await rx.recv() : message];
  },
  recvMany: (rx, max) => rx.recvMany(max),
  async tryRecvMany(rx, max) {
    const messages = rx.tryRecvMany(max);
    return messages.length > 0 ? messages : rx.recvMany(max);
  },
  recvSync: async (rx) => [rx.recvSync()],
  recvManySync: async (rx, max) => rx.recvManySync(max),
};

/** One of `forms` at random. A blocking one only if `canBlock`. */
export function anyForm(forms, below, canBlock) {
  const names = Object.keys(forms).filter((name) => canBlock || !name.endsWith('Sync'));
  return forms[names[below(names.length)]];
}

/** Everything that `receive()` gives until the channel closes. */
export async function untilClosed(receive) {
  const messages = [];
  try {
    for (;;) messages.push(...(await receive()));
  } catch (error) {
    if (error instanceof ClosedError) return messages;
    throw error;
  }
}

export function drain(rx) {
  return untilClosed(() => rx.recvMany(64));
}

/** The next `count` messages. */
export async function take(rx, count) {
  const messages = [];
  while (messages.length < count) messages.push(await rx.recv());
  return messages;
}

export function sum(numbers) {
  return numbers.reduce((total, each) => total + each, 0);
}

export function sorted(numbers) {
  return numbers.toSorted((a, b) => a - b);
}
