// Makes every form of call at every depth near the stack's limit, on the kinds of channel whose names
// match the argument. Prints what went wrong, and how many calls overflowed and how many did not.

import { writeSync } from 'node:fs';
import { attach, EMPTY, select, sendTo, trySelect } from 'ringway';
import { all } from '../conformance/support/kinds.js';

// Code that has yet to be compiled needs 40 KiB, so the later heights matter in the first pass.
const COLD = Array.from({ length: 150 }, (_, i) => 5 * i);
const WARM = Array.from({ length: 40 }, (_, i) => i);

/** Runs each of `calls` at its height above the limit, less `words`. Gives how each one ended. */
function nearStackLimit(calls, heights, words) {
  const padding = new Array(words).fill(0);
  const endings = calls.map(() => ({ hasThrown: true, value: undefined }));
  let [height, next] = [0, 0];
  function descend() {
    try {
      descend();
    } catch {
      // This is the deepest frame.
    }
    if (height++ !== heights[next]) return;
    const i = next++;
    try {
      endings[i].value = calls[i](...padding);
      endings[i].hasThrown = false;
    } catch {
      // It overflowed.
    }
  }
  descend();
  return endings;
}

const briefly = { timeout: 0 };

/** Each sends `message`, unless it fails or gives false. */
const SENDS = {
  trySend: (tx, message) => tx.trySend(message),
  send: (tx, message) => tx.send(message),
  sendSync: (tx, message) => tx.sendSync(message, briefly),
  trySendMany: (tx, message) => tx.trySendMany([message]) === 1,
  sendMany: (tx, message) => tx.sendMany([message]),
  sendManySync: (tx, message) => tx.sendManySync([message], briefly),
  select: (tx, message) => select({ tx: sendTo(tx, message) }),
};

const RECEIVES = {
  tryRecv: (rx) => rx.tryRecv(),
  recv: (rx) => rx.recv(),
  recvSync: (rx) => rx.recvSync(briefly),
  tryRecvMany: (rx) => rx.tryRecvMany(1),
  recvMany: (rx) => rx.recvMany(1),
  recvManySync: (rx) => rx.recvManySync(1, briefly),
  next: (rx) => rx.values({ preventClose: true }).next(),
  select: (rx) => select({ rx }),
  trySelect: (rx) => trySelect({ rx }),
};

/** Each may give a handle or a token to go on with. */
const OTHERS = {
  close: (tx) => tx.close(),
  'close with a reason': (tx) => tx.close('why'),
  'clone a sender': (tx) => tx.clone?.(),
  transfer: (tx) => tx.transfer?.(),
  ready: (tx) => void tx.ready().catch(() => {}),
  abort: (_, rx) => void rx.recv({ signal: AbortSignal.abort() }).catch(() => {}),
};

async function rest(kind, rx) {
  const values = [];
  for (;;) {
    try {
      values.push(kind.read(await rx.recv({ timeout: 60_000 })));
    } catch (error) {
      if (error.name === 'ClosedError') return values;
      if (error.name !== 'DecodeError') return [...values, error.message];
    }
  }
}

/** The values in what a receive form gave. */
function valuesIn(kind, result) {
  const isWrapped = typeof result === 'object' && ('done' in result || 'key' in result);
  const messages = [isWrapped ? result.value : result].flat();
  return messages
    .filter((each) => each !== EMPTY && each !== undefined)
    .map((each) => kind.read(each));
}

// A trial sets a channel up, and gives the call to make and a check that gives what is wrong, if any.

const sending = (form, isAwaited) => (kind) => {
  const [tx, rx] = kind.open(2);
  const other = tx.clone?.() ?? tx;
  const early = isAwaited ? rest(kind, rx) : undefined;
  const message = kind.of(1);
  return [
    () => form(tx, message),
    async (ending) => {
      const received = early ?? rest(kind, rx);
      const { status, value } = await ending;
      const expected = status === 'fulfilled' && value !== false ? [1] : [];
      if (!kind.single || expected.length === 0) {
        await other.send(kind.of(2), { timeout: 60_000 });
        expected.push(2);
      }
      tx.close();
      other.close();
      return `${await received}` === `${expected}`
        ? undefined
        : `${await received} for ${expected}`;
    },
  ];
};

const receiving = (form, isEmpty) => (kind) => {
  const [tx, rx] = kind.open(2);
  const values = kind.single ? [1] : kind.overflow === 'wait' ? [1, 2, 3, 4] : [1, 2];
  const send = () => tx.sendMany(values.map((each) => kind.of(each))).then(() => tx.close());
  const early = isEmpty ? undefined : send();
  return [
    () => form(rx),
    async (ending) => {
      const sent = early ?? send();
      const { status, value } = await ending;
      const taken = status === 'fulfilled' ? valuesIn(kind, value) : [];
      const received = `${[...taken, ...(await rest(kind, rx))]}`;
      await sent;
      // A call that overflows may have taken its message, as one whose decoding fails has.
      const allowed = [`${values}`, status === 'rejected' && `${values.slice(1)}`];
      return allowed.includes(received) ? undefined : `${received} for ${values}`;
    },
  ];
};

const managing = (form) => (kind) => {
  const [tx, rx] = kind.open(2, kind.shared ? { handles: 2 } : undefined);
  const received = rest(kind, rx);
  return [
    () => form(tx, rx),
    async (ending) => {
      const { value = tx } = await ending;
      const sender = 'send' in value ? value : attach(value);
      const expected = sender.isClosed ? [] : [1];
      if (!sender.isClosed && sender === tx) tx.clone?.().close();
      if (!sender.isClosed) await sender.send(kind.of(1), { timeout: 60_000 });
      sender.close();
      tx.close();
      return `${await received}` === `${expected}`
        ? undefined
        : `${await received} for ${expected}`;
    },
  ];
};

const trials = [
  ...Object.entries(SENDS).flatMap(([name, form]) => [
    [`${name} to a waiting receiver`, sending(form, true)],
    [name, sending(form, false)],
  ]),
  ...Object.entries(RECEIVES).flatMap(([name, form]) => [
    [name, receiving(form, false)],
    [`${name} before there is a message`, receiving(form, true)],
  ]),
  ...Object.entries(OTHERS).map(([name, form]) => [name, managing(form)]),
];

const report = { wrong: new Set(), overflowed: 0, returned: 0 };

async function settled({ hasThrown, value }) {
  report[hasThrown ? 'overflowed' : 'returned']++;
  return hasThrown ? { status: 'rejected' } : (await Promise.allSettled([value]))[0];
}

const kinds = all.filter(({ name }) => new RegExp(process.argv[2]).test(name));
for (const [heights, words] of [COLD, WARM, WARM, WARM].map((each, i) => [each, 3 * i])) {
  for (const kind of heights === COLD ? kinds.slice(0, 1) : kinds) {
    for (const [name, trial] of trials) {
      const runs = heights.map(() => trial(kind));
      const endings = nearStackLimit(
        runs.map(([call]) => call),
        heights,
        words,
      );
      const checks = runs.map(([, check], i) => check(settled(endings[i])).catch(String));
      for (const problem of await Promise.all(checks)) {
        if (problem !== undefined) report.wrong.add(`${kind.name}, ${name}: ${problem}`);
      }
    }
  }
}
const endedAt = performance.now();
process.on('exit', () => {
  if (performance.now() - endedAt > 30_000)
    report.wrong.add('a spent timeout kept the process alive');
  writeSync(1, JSON.stringify({ ...report, wrong: [...report.wrong] }));
});
