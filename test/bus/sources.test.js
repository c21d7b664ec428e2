import { PassThrough, Readable } from 'node:stream';
import { mpsc } from 'ringway';
import { actor, dispatch, group } from 'ringway/bus';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { gate, turn, until } from './support.js';

const boom = new Error('boom');
const message = { type: 'note' };

describe.each([
  ['merge', (source, note, onError) => actor({ note }, { onError }).merge('note', source)],
  ['dispatch', (source, note) => dispatch(source, { note })],
])('%s', (_, read) => {
  const webStream = (source) => new ReadableStream(source);

  test('reads a generator, a Node stream and a web stream to the end', async () => {
    const note = vi.fn();
    const web = webStream({ start: (it) => it.enqueue(message) ?? it.close() });
    const generator = (async function* () {
      yield message;
    })();
    for (const source of [generator, Readable.from([message]), web]) await read(source, note).done;
    await until(() => note.mock.calls.length === 3);
    expect(web.locked).toBe(false);
  });

  test.each(['cancel', 'stop'])(
    'releases idle streams on a %s, and says nothing',
    async (method) => {
      const [note, onError, cancelled] = [vi.fn(), vi.fn(), gate()];
      const print = vi.spyOn(console, 'error');
      const node = new PassThrough({ objectMode: true });
      const web = webStream({ cancel: cancelled.open });
      const app = group('app', [read(node, note, onError), read(web, note, onError)]);
      node.write(message);
      await until(() => note.mock.calls.length === 1);
      app[method]();
      await Promise.all([app.done, cancelled.promise]);
      await turn();
      expect([node.destroyed, onError.mock.calls, print.mock.calls]).toEqual([true, [], []]);
      print.mockRestore();
    },
  );

  test('says nothing if a channel closes under a source that it has left', async () => {
    const [tx, rx] = mpsc.bounded(1);
    const onError = vi.fn();
    const print = vi.spyOn(console, 'error');
    onTestFinished(() => print.mockRestore());
    async function* source() {
      for (;;) yield await rx.recv();
    }
    const reading = read(source(), vi.fn(), onError);
    await turn();
    reading.cancel();
    await reading.done;
    tx.close();
    await turn();
    expect([onError.mock.calls, print.mock.calls]).toEqual([[], []]);
  });

  test('fails with its source', async () => {
    const node = new PassThrough();
    const { done } = read(node, vi.fn());
    node.destroy(boom);
    await expect(done).rejects.toBe(boom);
    await expect(read(webStream({ pull: (it) => it.error(boom) })).done).rejects.toBe(boom);
  });
});
