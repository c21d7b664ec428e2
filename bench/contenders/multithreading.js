// multithreading runs closures on its own pool, whose threads start in the first warm-up round.
import { channel, initRuntime, move, spawn } from 'multithreading';
import { times } from '../harness/threads.js';

export function stream(options) {
  const { senders = 1, receivers = 1, capacity } = options;
  initRuntime({ maxWorkers: senders + receivers });
  const [tx, rx] = channel(capacity, { size: capacity * 1024 });
  return async (count) => {
    const tasks = [
      ...times(senders, () => spawn(move(tx.clone(), options, count / senders), send)),
      ...times(receivers, () => spawn(move(rx.clone(), options, count / receivers), receive)),
    ];
    const total = { count: 0, sum: 0 };
    const add = ({ ok, value, error }) => {
      if (!ok) throw error;
      total.count += value?.count ?? 0;
      total.sum = (total.sum + (value?.sum ?? 0)) | 0;
    };
    await Promise.all(tasks.map((task) => task.join().then(add)));
    return total;
  };
}

async function send(tx, options, count) {
  const { make } = (await import('../harness/payloads.js')).payloadOf(options);
  for (let i = 0; i < count; i++) tx.blockingSend(make(i));
}

async function receive(rx, options, count) {
  const { digest } = (await import('../harness/payloads.js')).payloadOf(options);
  let sum = 0;
  for (let i = 0; i < count; i++) sum = (sum + digest(rx.blockingRecv().value)) | 0;
  return { count, sum };
}
