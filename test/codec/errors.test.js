import { once } from 'node:events';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { ClosedError, codec, spsc } from 'ringway';
import { describe, expect, test } from 'vitest';
import { roundTrip } from './support/bytes.js';
import { assertSame } from './support/same.js';

class StoreError extends Error {
  code = 'DUPLICATE';
  get [Symbol.toStringTag]() {
    return 'StoreError';
  }
}

const [tx, rx] = spsc.shared(2);

describe.each([
  ['stored', (value) => roundTrip(codec.any, value)],
  ['in a ring', (value) => tx.trySend(value) && rx.tryRecv()],
])('%s', (_, pass) => {
  test('an abort reason stays a DOMException, alone or as a cause', () => {
    const { reason } = AbortSignal.abort();
    const [alone, { cause }] = pass([reason, new Error('gave up', { cause: reason })]);
    expect(alone).toBeInstanceOf(DOMException);
    expect([alone.name, alone.message]).toEqual([reason.name, reason.message]);
    expect(cause).toBe(alone);
  });

  test("an error with a tag keeps what it has, from any realm or a worker's event", async () => {
    const [event] = await once(new Worker('throw new Error("lost")', { eval: true }), 'error');
    const foreign = runInNewContext(
      'Object.assign(new Error("lost"), { [Symbol.toStringTag]: "Foreign" })',
    );
    for (const error of [new StoreError('lost'), event, foreign]) {
      const arrived = pass({ error }).error;
      expect(arrived).toBeInstanceOf(Error);
      expect([arrived.message, arrived.stack, arrived.code]).toEqual([
        'lost',
        error.stack,
        error.code,
      ]);
    }
  });

  test("an ordinary error keeps structuredClone's rule, ours too", () => {
    const errors = [Object.assign(new TypeError('x'), { code: 1 }), new ClosedError('closed')];
    assertSame(pass(errors), structuredClone(errors));
  });

  test('a cause that cannot be copied is described, and the rest of the message is whole', () => {
    for (const count of [1, 100]) {
      const rows = Array.from({ length: count }, (_, id) => ({ id, text: 'x'.repeat(9 * id) }));
      const cause = { rows, status: 500, retry() {} };
      const message = { before: 'some text', error: new Error('failed', { cause }), rows };
      const { before, error, rows: after } = pass(message);
      expect([before, error.message, error.cause.status]).toEqual(['some text', 'failed', 500]);
      assertSame(after, rows);
    }
  });
});
