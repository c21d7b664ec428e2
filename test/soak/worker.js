// One sender or receiver of a round. It changes its call form, and its handle, at random.

import { parentPort } from 'node:worker_threads';
import { EMPTY, select, sendTo } from 'ringway';
import { inherited } from 'ringway/node';
import { random } from '../support/random.js';
import { BATCH, DONE, DROPPED, GOT, SENT, TRIED } from './ledger.js';
import { formats } from './messages.js';

const { role, me, round, ledger, seed, dieAt, ...data } = inherited();
let { handle } = data;
const below = random(seed);
const format = formats[round.format];
const isTopic = round.topology === 'topic';

const gaveUp = (error) => error.name === 'AbortError' || error.name === 'TimeoutError';

/** Options that end a call at some unpredictable moment, or never. */
function impatient() {
  const kind = below(4);
  if (kind === 0) return { timeout: below(2) };
  const controller = new AbortController();
  if (kind === 1) queueMicrotask(() => controller.abort());
  if (kind === 2) setImmediate(() => controller.abort());
  return { signal: controller.signal };
}

/** Clones the handle, and closes one of the two. */
function changeHandle() {
  if (!handle.clone) return;
  const clone = handle.clone();
  // A subscriber's clone would not have its mailbox, and a watcher's would count drops afresh.
  const keepsState = role === 'sender' || !round.drops;
  (keepsState ? handle : clone).close();
  if (keepsState) handle = clone;
}

/** Asks to be killed, and carries on until that happens. */
let hasAsked = false;
function reportProgress(count) {
  if (hasAsked || count < dieAt) return;
  hasAsked = true;
  parentPort.postMessage('now');
}

// Each form sends `batch`, and throws an error with `unsent`, or returns how many, if not all went.
const sendForms = [
  (batch) => handle.sendManySync(batch),
  (batch) => handle.sendMany(batch),
  (batch) => handle.sendMany(batch, impatient()),
  (batch) => handle.sendManySync(batch, { timeout: 0.05 }),
  (batch) => handle.trySendMany(batch),
  (batch) => oneByOne(batch, (message) => handle.send(message)),
  (batch) => oneByOne(batch.slice(0, 1), (message) => handle.send(message, impatient())),
  (batch) =>
    oneByOne(batch.slice(0, 4), async (message) => {
      const { error } = await select({ out: sendTo(handle, message) });
      if (error) throw error;
    }),
  (batch) => {
    for (const message of batch) handle.sendSync(message);
  },
];

async function oneByOne(batch, send) {
  for (const [count, message] of batch.entries()) {
    try {
      await send(message);
    } catch (error) {
      if (gaveUp(error)) return count;
      throw error;
    }
  }
  return batch.length;
}

async function sender() {
  const progress = ledger.progress[me];
  const make = (seq) =>
    isTopic ? { topic: 't', value: format.make(me, seq) } : format.make(me, seq);
  while (progress[SENT] < round.quota) {
    const from = progress[SENT];
    const batch = Array.from({ length: Math.min(1 + below(BATCH), round.quota - from) }, (_, i) =>
      make(from + i),
    );
    progress[TRIED] = from + batch.length;
    let count;
    try {
      count = (await sendForms[below(sendForms.length)](batch)) ?? batch.length;
    } catch (error) {
      if (error.name === 'ClosedError') return;
      if (!gaveUp(error)) throw error;
      count = batch.length - error.unsent.length;
    }
    progress[TRIED] = progress[SENT] = from + count;
    reportProgress(progress[SENT]);
    if (below(200) === 0) changeHandle();
  }
  progress[DONE] = 1;
}

const receiveForms = [
  () => [handle.recvSync()],
  () => handle.recvManySync(1 + below(BATCH)),
  () => handle.recvManySync(BATCH, { timeout: 0.05 }),
  () => handle.recvMany(BATCH),
  () => handle.recvMany(1 + below(BATCH), impatient()),
  () => handle.tryRecvMany(BATCH),
  () => [handle.tryRecv()].filter((message) => message !== EMPTY),
  async () => [await handle.recv()],
  async () => {
    const { error, value } = await select({ handle }, impatient());
    if (error) throw error;
    return [value];
  },
];

async function receiver() {
  const totals = ledger.totals[me];
  const last = ledger.progress.map(() => -1);
  for (;;) {
    let batch = [];
    try {
      batch = await receiveForms[below(receiveForms.length)]();
    } catch (error) {
      if (error.name === 'ClosedError') break;
      if (!gaveUp(error)) throw error;
    }
    for (const item of batch) {
      const message = isTopic ? item.value : item;
      const [from, seq] = [format.senderOf(message), format.seqOf(message)];
      if (!format.isWhole(message)) throw new Error(`${from}:${seq} is torn`);
      const isInOrder = round.hasGaps ? seq > last[from] : seq === last[from] + 1;
      if (!isInOrder) throw new Error(`${from}:${seq} came after ${from}:${last[from]}`);
      last[from] = seq;
      ledger.marks[me][from][seq]++;
    }
    totals[GOT] += batch.length;
    reportProgress(totals[GOT]);
    if (below(200) === 0) changeHandle();
  }
  totals[DROPPED] = handle.dropped;
  totals[DONE] = 1;
}

await { sender, receiver }[role]();
