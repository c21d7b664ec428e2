import { threadId } from 'node:worker_threads';
import { attach } from 'ringway';
import { inherited } from 'ringway/node';
import { servePool } from 'ringway/pool';

const { ledger, extra } = inherited();
const { starts, ends, gates } = ledger;

function mark(counts, id) {
  Atomics.add(counts, id, 1);
  Atomics.notify(counts, id);
}

const DEATHS = {
  exit: () => process.exit(3),
  'clean exit': () => process.exit(0),
  throw() {
    setImmediate(() => {
      throw new Error('stray');
    });
    return new Promise(() => {});
  },
  memory() {
    for (const hoard = []; ; ) hoard.push(new Array(100_000).fill(hoard.length));
  },
};

/** Counts its start and its end under `id`, and between them does what its other fields say. */
function job({ id, block, wait, die, lives = Infinity, fail, result = id }) {
  mark(starts, id);
  if (die !== undefined && starts[id] <= lives) return DEATHS[die]();
  if (block !== undefined) Atomics.wait(gates, block, 0);
  const finish = () => {
    if (fail !== undefined) throw new RangeError(fail);
    mark(ends, id);
    return result;
  };
  return wait === undefined ? finish() : opened(wait).then(finish);
}

async function opened(gate) {
  while (Atomics.load(gates, gate) === 0) await new Promise((resolve) => setTimeout(resolve, 1));
}

let hasTimerRun = false;

servePool({
  job,
  echo: (value) => value,
  double: (n) => 2 * n,
  thread: () => threadId,
  extra: () => extra,
  /** Keeps busy for a moment, and says whether the timer that an earlier call set has run. */
  busy(setsTimer) {
    if (setsTimer) setTimeout(() => (hasTimerRun = true));
    for (const end = performance.now() + 0.2; performance.now() < end; );
    return hasTimerRun;
  },
  raise(value) {
    throw value;
  },
  refuse() {
    throw Object.assign(new TypeError('outer', { cause: new Error('inner') }), { code: 'E_MINE' });
  },
  parse: (text) => JSON.parse(text),
  unsendable: () => ({ callback() {} }),

  poll(id, { signal }) {
    mark(starts, id);
    while (!signal.aborted);
    mark(ends, id);
  },
  async listen(id, { signal }) {
    const aborted = new Promise((resolve) => signal.addEventListener('abort', resolve));
    mark(starts, id);
    await aborted;
    if (signal.reason.name === 'AbortError') mark(ends, id);
  },
  async isAborted({ id, wait }, { signal }) {
    mark(starts, id);
    await opened(wait);
    return signal.aborted;
  },

  reverse(bytes, { transfer }) {
    transfer(bytes.buffer);
    return bytes.reverse();
  },
  store: ({ words, value }) => Atomics.store(words, 0, value),
  reply({ token, port }) {
    const tx = attach(token);
    tx.sendSync('by channel');
    tx.close();
    port.postMessage('by port');
  },
  report: (value) => extra.tx.sendSync(value),

  /** Counts each value that it yields as a start, and its clean-up as an end. */
  async *count({ id, to = Infinity, last, pad }) {
    try {
      for (let n = 0; n < to; n++) {
        mark(starts, id);
        yield pad === undefined ? n : { n, pad };
      }
      if (last !== undefined) await job(last);
    } finally {
      mark(ends, id);
    }
  },
  *parseEach(texts) {
    for (const text of texts) yield JSON.parse(text);
  },
  *letters(text) {
    yield* text;
  },
});
