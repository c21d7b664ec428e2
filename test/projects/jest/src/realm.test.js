// Jest runs the package in a realm of its own. What Node's modules make comes from another one,
// and so is no instance of the `Object`, `Error` or `Promise` that the package sees.
const { mkdtempSync, readFileSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Readable } = require('node:stream');
const { setImmediate } = require('node:timers/promises');
const { pathToFileURL } = require('node:url');
const { attach, ClosedError, codec, sendAll, spsc, WorkerDiedError } = require('ringway');
const { actor } = require('ringway/bus');
const { record, replay } = require('ringway/journal');
const { spawn, toReadable } = require('ringway/node');

function across(value, options) {
  const [tx, rx] = spsc.shared(1, options);
  tx.sendSync(value);
  return rx.recvSync();
}

function systemError() {
  try {
    readFileSync(join(__dirname, 'missing'));
  } catch (error) {
    return error;
  }
}

test('the realms differ', () => {
  expect(structuredClone({})).not.toBeInstanceOf(Object);
  expect(systemError()).not.toBeInstanceOf(Error);
});

test.each([
  [{ list: [1, { deep: true }] }],
  [new Date(5)],
  [/a/g],
  [new Map([[1, 2]])],
  [new Set([1])],
  [new Float64Array([1.5])],
  [new Uint8Array([1])],
  [new ArrayBuffer(2)],
])('value %# crosses, from either realm', (value) => {
  expect(across(value)).toEqual(value);
  expect(across(structuredClone(value))).toEqual(value);
});

test("an error of Node's crosses as a message", () => {
  expect(across(systemError()).message).toMatch(/^ENOENT/);
});

test("an error of Node's crosses as the reason for closing", async () => {
  const [tx, rx] = spsc.shared(1);
  tx.close(systemError());
  const error = await rx.recv().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ClosedError);
  expect(error.cause).toMatchObject({ code: 'ENOENT', message: expect.stringMatching(/^ENOENT/) });
});

test('declared codecs take bytes and typed arrays from either realm', () => {
  expect([...across(Buffer.from([1, 2]), { codec: codec.bytes })]).toEqual([1, 2]);
  expect([...across(new Uint8Array([1, 2]), { codec: codec.bytes })]).toEqual([1, 2]);
  const [tx, rx] = spsc.shared(2, { codec: codec.f64 });
  const into = structuredClone(new Float64Array(2));
  tx.sendManySync(structuredClone(new Float64Array([1, 2])));
  rx.recvIntoSync(into);
  expect([...into]).toEqual([1, 2]);
});

test('a token that has been posted attaches', () => {
  const [tx, rx] = spsc.shared(1);
  attach(structuredClone(tx.transfer())).sendSync('sent');
  expect(rx.recvSync()).toBe('sent');
});

test("a worker's failure has its cause", async () => {
  const [tx, rx] = spsc.shared(1);
  const data = Object.assign(structuredClone({}), { tx });
  spawn(pathToFileURL(join(__dirname, 'missing.js')), data).on('error', () => {});
  const { cause } = await rx.recv().catch((thrown) => thrown);
  expect(cause).toBeInstanceOf(WorkerDiedError);
  expect(cause.message).toMatch(/Cannot find module/);
});

test("Node's streams and signals work", async () => {
  const [tx, rx] = spsc.shared(2);
  await expect(rx.recv({ signal: AbortSignal.timeout(1) })).rejects.toThrow(/abort/i);
  await sendAll(Readable.from([1, 2]), tx);
  tx.close();
  expect([...(await toReadable(rx).toArray())]).toEqual([1, 2]);
});

test("an actor awaits Node's promises, and passes on its errors", async () => {
  const server = actor({
    later: (n) => setImmediate(n),
    fail: () => Promise.reject(systemError()),
  });
  expect(await server.call('later', 1)).toBe(1);
  await expect(server.call('fail')).rejects.toMatchObject({ code: 'ENOENT' });
  await server.stop();
});

test('a journal is written and read', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'ringway-'));
  const [tx, rx] = spsc.bounded(1);
  const [outTx, outRx] = spsc.bounded(1);
  tx.trySend({ n: 1 });
  tx.close();
  await record(rx, join(folder, 'log')).done;
  await replay(pathToFileURL(join(folder, 'log')), outTx).done;
  expect(await outRx.recv()).toEqual({ n: 1 });
  rmSync(folder, { recursive: true });
});
