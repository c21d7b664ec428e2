import { ClosedError, TimeoutError, topic } from 'ringway';
import { nextPublication } from 'ringway/bus';
import { describe, expect, test } from 'vitest';

describe.each(['bounded', 'shared'])('topic.%s', (kind) => {
  test('it gets the next on its topic alone, and leaves the receiver as it was', async () => {
    const [tx, rx] = topic[kind](1);
    rx.subscribe('noise');
    tx.publish('price', 1);
    const next = nextPublication(rx, 'price');
    for (const name of ['noise', 'noise', 'noise', 'price']) tx.publish(name, 2);
    expect(await next).toBe(2);
    expect([tx.publish('price', 3), rx.tryRecv().topic]).toEqual([0, 'noise']);
  });

  test('a timeout or a closure ends it, and its subscription', async () => {
    const [tx, rx] = topic[kind](1);
    await expect(nextPublication(rx, 'a', { timeout: 1 })).rejects.toThrow(TimeoutError);
    expect(tx.publish('a', 1)).toBe(0);
    const next = nextPublication(rx, 'a');
    tx.close();
    await expect(next).rejects.toThrow(ClosedError);
  });
});
