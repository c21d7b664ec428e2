// multithreading runs closures on its own pool, whose threads start in the first warm-up round.
import { channel, initRuntime, move, type Receiver, type Sender, spawn } from 'multithreading';
import { addUp, times } from '../harness/threads.js';
import type { Options, Round } from '../types.js';

type Message = Record<string, number | boolean | string>;

export function stream(options: Options): Round {
  const { senders = 1, receivers = 1, capacity } = options;
  initRuntime({ maxWorkers: senders + receivers });
  const [tx, rx] = channel<Message>(capacity, { size: capacity * 1024 });
  return async (count) => {
    const tasks = [
      ...times(senders, () => spawn(move(tx.clone(), options, count / senders), send)),
      ...times(receivers, () => spawn(move(rx.clone(), options, count / receivers), receive)),
    ];
    const reports = tasks.map(async (task) => {
      const result = await task.join();
      if (!result.ok) throw result.error;
      return result.value;
    });
    return addUp(await Promise.all(reports));
  };
}

async function send(tx: Sender<Message>, options: Options, count: number) {
  const { make } = (await import('../harness/payloads.js')).payloadOf<Message>(options);
  for (let i = 0; i < count; i++) tx.blockingSend(make(i));
}

async function receive(rx: Receiver<Message>, options: Options, count: number) {
  const { digest } = (await import('../harness/payloads.js')).payloadOf(options);
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const result = rx.blockingRecv();
    if (!result.ok) throw result.error;
    sum = (sum + digest(result.value)) | 0;
  }
  return { count, sum };
}
