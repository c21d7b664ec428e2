// Orders of events that are too long for the explorer. A spy on `Atomics` puts the other thread's part in.

import { setImmediate as turn } from 'node:timers/promises';
import { attach, ClosedError, codec, mpmc, mpsc, revoke, tick } from 'ringway';
import { afterEach, expect, test, vi } from 'vitest';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

/** Runs `act` once, at the first call of `Atomics[name]` with this `value`. `act` makes the call. */
function atAtomic(name, value, act) {
  const real = Atomics[name];
  const spy = vi.spyOn(Atomics, name).mockImplementation((words, at, operand) => {
    if (operand !== value) return real(words, at, operand);
    spy.mockRestore();
    return act(() => real(words, at, operand));
  });
}

test('a pin that is over 2 GiB out of date lets nothing be overwritten', () => {
  // It writes one byte of each message, so the gigabytes cost nothing.
  const sparse = {
    size: ({ size }) => size,
    write: ({ id }, b) => b.set([id]),
    read: (b) => b[0],
  };
  const [tx, rx] = mpmc.shared(128, { codec: sparse });
  const idle = rx.clone();
  for (let lap = 0; lap < 40; lap++)
    expect(tx.trySend({ id: 0, size: 2 ** 26 }) && rx.tryRecv()).toBe(0);
  const sent = [];
  const send = (id) => tx.trySend({ id, size: 2 ** 21 }) && sent.push(id);
  let hasPinned = false;
  atAtomic('store', 1, (pin) => {
    pin();
    hasPinned = true;
    send(1);
  });
  const received = idle.tryRecvMany(1);
  for (let id = 2; id < 8; id++) send(id);
  expect([...received, ...rx.tryRecvMany(9)]).toEqual(sent);
  expect([hasPinned, sent.length > 5]).toEqual([true, true]);
});

test('ready() ends when another receiver takes the last message under it', async () => {
  const [tx, rx] = mpmc.shared(8, { codec: codec.i32, wait: 'sleep' });
  const other = rx.clone();
  const { hasMessage } = rx.reader;
  atAtomic('or', 1, (arm) => {
    tx.trySend(7);
    tx.close();
    rx.reader.hasMessage = function () {
      other.reader.pop();
      return hasMessage.call(this);
    };
    return arm();
  });
  await expect(rx.ready({ timeout: 10_000 })).rejects.toThrow(ClosedError);
});

/** A second sender that is attached as a web worker's would be, and its token. */
function webSender(tx) {
  vi.stubGlobal('WorkerGlobalScope', Object);
  const token = tx.clone().transfer();
  return [attach(token), token];
}

test('a sender claims its slots for as long as a revoked one may be writing', () => {
  const [tx, rx] = mpsc.shared(8, { codec: codec.bytes });
  const [revoked, token] = webSender(tx);
  revoke(token);
  tx.trySend(Uint8Array.of(0));
  const { wire } = tx;
  const { write } = wire;
  const spy = vi.spyOn(wire, 'write').mockImplementation((...args) => {
    spy.mockRestore();
    // It had checked the channel just before it was revoked.
    expect(() => revoked.writer.send(wire, Uint8Array.of(1, 1, 1), 3)).toThrow(ClosedError);
    write.apply(wire, args);
  });
  tx.trySend(Uint8Array.of(2, 2));
  expect(rx.tryRecvMany(9).map(String)).toEqual(['0', '2,2']);
});

test('revoking again and again does not use up the ways to tell that a worker has stopped', () => {
  const [tx] = mpsc.shared(8, { handles: 2 });
  const [, token] = webSender(tx);
  const notify = vi.spyOn(Atomics, 'notify');
  for (let i = 0; i < 20; i++) revoke(token);
  expect(notify.mock.calls.filter(([, , count]) => count === 1).length).toBe(1);
  expect(() => tx.clone()).toThrow(/handles/);
});

function isKeptAfterRevoke([handle, token]) {
  revoke(token);
  return handle.seat.isOwned;
}

test('workers that exit unrevoked do not use up the ways to tell that the next one runs', () => {
  const [tx] = mpsc.shared(8, { handles: 2 });
  for (let i = 0; i < 8; i++) {
    // As the exit hook does, this gives up the seat and nothing else.
    const [{ seat, words }] = webSender(tx);
    words[seat.offset] = 0;
  }
  expect(isKeptAfterRevoke(webSender(tx))).toBe(true);
});

test("a thread that is late in clearing a worker's pulse leaves the next worker's alone", () => {
  const [tx] = mpsc.shared(8);
  const [first, token] = webSender(tx);
  const [{ at: pulseAt }] = first.channel.pulses;
  let next;
  const { notify } = Atomics;
  const spy = vi.spyOn(Atomics, 'notify').mockImplementation((words, at, count) => {
    if (at !== pulseAt) return notify(words, at, count);
    spy.mockRestore();
    notify(words, at);
    revoke(token);
    next = webSender(tx);
    return notify(words, at, count);
  });
  first.close();
  expect(isKeptAfterRevoke(next)).toBe(true);
});

test('a tick that is taken under a pending ready() moves no other clock', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const [beat, slow] = [tick(100), tick(150)];
  const ready = beat.ready();
  // The time comes between the look of ready() and that of the receive, and before the timer.
  const start = performance.now();
  vi.spyOn(performance, 'now')
    .mockReturnValueOnce(start + 99)
    .mockReturnValue(start + 100);
  expect(beat.tryRecvMany(1).length + beat.length).toBe(1);
  await vi.advanceTimersByTimeAsync(100);
  await turn();
  expect(slow.length).toBe(0);
  ready.catch(() => {});
  beat.close();
});
