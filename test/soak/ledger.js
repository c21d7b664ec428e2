/** The most messages in one call, and so the most that a killed receiver can take with it. */
export const BATCH = 40;

/** What each thread of a round has done, kept in shared memory so that it outlives them. */
export function createLedger({ senders, receivers, quota }) {
  const shared = (Kind, length) => new Kind(new SharedArrayBuffer(length * Kind.BYTES_PER_ELEMENT));
  const list = (length, make) => Array.from({ length }, make);
  return {
    /** By sender: how many it has passed to a call, how many were accepted, and 1 once it is done. */
    progress: list(senders, () => shared(Int32Array, 3)),
    /** By receiver and sender: how often each message came. */
    marks: list(receivers, () => list(senders, () => shared(Uint8Array, quota))),
    /** By receiver: how many it got, how many it missed, and 1 once it is done. */
    totals: list(receivers, () => shared(Int32Array, 3)),
  };
}

export const [TRIED, SENT] = [0, 1];
export const [GOT, DROPPED] = [0, 1];
export const DONE = 2;

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** Throws if a round lost, doubled or invented a message. Receivers check content and order. */
export function audit({ delivery, quota }, { progress, marks, totals }) {
  const finished = totals.flatMap((total, receiver) => (total[DONE] ? [receiver] : []));
  const [sent, tried] = [SENT, TRIED].map((field) => sum(progress.map((each) => each[field])));
  let lost = 0;
  progress.forEach((own, sender) => {
    for (let seq = 0; seq < quota; seq++) {
      let copies = 0;
      for (const each of marks) copies += each[sender][seq];
      if (copies > 0 && seq >= own[TRIED])
        throw new Error(`${sender}:${seq} came but was never sent`);
      if (copies > 1 && delivery === 'one')
        throw new Error(`${sender}:${seq} came ${copies} times`);
      if (copies === 0 && seq < own[SENT]) lost++;
    }
  });
  if (finished.length === 0) return;
  if (delivery === 'one' && lost > BATCH * (totals.length - finished.length)) {
    throw new Error(`${lost} messages were lost`);
  }
  for (const receiver of delivery === 'one' ? [] : finished) {
    const seen = totals[receiver][GOT] + totals[receiver][DROPPED];
    if (seen < sent || seen > tried)
      throw new Error(`a receiver accounts for ${seen} of ${sent} messages`);
  }
}
