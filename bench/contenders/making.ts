// Channels that are made, carry one message and are closed, all in one thread.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { oneshot, type Receiver, type Sender, spsc } from 'ringway';
import { payloadOf } from '../harness/payloads.js';
import type { Options, Round } from '../types.js';

/** How many are made in each turn of the event loop. A port finishes closing between turns. */
const EACH_TURN = 250;

function making(options: Options, carry: (message: unknown) => unknown): Round {
  const { make, digest } = payloadOf(options);
  return async (count) => {
    const before = process.memoryUsage.rss();
    let peak = before;
    let sum = 0;
    for (let i = 1; i <= count; i++) {
      sum = (sum + digest(await carry(make(i - 1)))) | 0;
      if (i % EACH_TURN !== 0 && i !== count) continue;
      peak = Math.max(peak, process.memoryUsage.rss());
      await nextTurn();
    }
    return { count, sum, memory: (peak - before) / 2 ** 20 };
  };
}

async function useOnce([tx, rx]: [Sender<unknown>, Receiver<unknown>], message: unknown) {
  await tx.send(message);
  const received = await rx.recv();
  tx.close();
  rx.close();
  return received;
}

export const sharedOneshot = (options: Options) =>
  making(options, (message) => useOnce(oneshot.shared(), message));

export const sharedSpsc = (options: Options) =>
  making(options, (message) => useOnce(spsc.shared(options.capacity), message));

/** Takes the message straight off the port, which is quicker than waiting for its event. */
export const messageChannel = (options: Options) =>
  making(options, (message) => {
    const { port1, port2 } = new MessageChannel();
    port1.postMessage(message);
    const received = receiveMessageOnPort(port2)?.message;
    port1.close();
    return received;
  });
