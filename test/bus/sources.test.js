import { PassThrough, Readable } from 'node:stream';
import { actor, dispatch, group } from 'ringway/bus';
import { describe, expect, test, vi } from 'vitest';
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

  test('fails with its source', async () => {
    const node = new PassThrough();
    const { done } = read(node, vi.fn());
    node.destroy(boom);
    await expect(done).rejects.toBe(boom);
    await expect(read(webStream({ pull: (it) => it.error(boom) })).done).rejects.toBe(boom);
  });
});
