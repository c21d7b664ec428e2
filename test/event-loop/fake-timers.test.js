import { after, mpmc, select, TimeoutError, tick } from 'ringway';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';

const FAKES = {
  'the default fakes': undefined,
  'a faked setTimeout alone': { toFake: ['setTimeout', 'clearTimeout'] },
};

afterEach(() => void vi.useRealTimers());

describe.each(Object.keys(FAKES))('under %s', (fakes) => {
  beforeEach(() => void vi.useFakeTimers(FAKES[fakes]));

  describe.each(['bounded', 'shared'])('mpmc.%s', (create) => {
    test('a long loop finishes with no timer advanced', async () => {
      const [tx, rx] = mpmc[create](64);
      const feed = async () => {
        for (let i = 0; i < 100_000; i++) await tx.send(1);
        tx.close();
      };
      let total = 0;
      feed();
      for await (const value of rx) total += value;
      expect([total, vi.getTimerCount()]).toEqual([100_000, 0]);
    });

    test('a timeout follows the fake clock', async () => {
      const [, rx] = mpmc[create](1);
      const settled = vi.fn();
      const call = rx.recv({ timeout: 60_000 }).catch(settled);
      await vi.advanceTimersByTimeAsync(59_999);
      expect(settled).not.toHaveBeenCalled();
      await vi.advanceTimersByTimeAsync(1);
      await call;
      expect(settled).toHaveBeenCalledWith(expect.any(TimeoutError));
    });

    test('running all timers ends, and leaves a pending wait working', async () => {
      const [tx, rx] = mpmc[create](1);
      const received = rx.recv();
      await vi.runAllTimersAsync();
      tx.trySend(7);
      expect(await received).toBe(7);
    });
  });

  test('after and tick follow the fake clock, and hold a timer only while awaited', async () => {
    const arms = { beat: tick(40_000), end: after(100_000) };
    const keys = [];
    while (keys.at(-1) !== 'end') {
      expect(vi.getTimerCount()).toBe(0);
      const chosen = select(arms);
      await vi.advanceTimersToNextTimerAsync();
      keys.push((await chosen).key);
    }
    expect(keys).toEqual(['beat', 'beat', 'end']);
  });
});
