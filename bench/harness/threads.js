import { once } from 'node:events';
import { spawn } from 'ringway/node';

/**
 * Starts a worker for each `{ role, data, share, transferList }`, and returns the function that
 * plays a round in all of them. `role` is an export of `module`: given `data`, it returns that
 * thread's part of a round, which handles `share` of the round's messages.
 */
export async function startThreads(module, options, threads) {
  const workers = threads.map(({ role, data, share = 1, transferList }) =>
    spawn(
      new URL('./thread.js', import.meta.url),
      { module, role: role.name, share, data: { ...options, ...data } },
      { transferList },
    ),
  );
  const replies = () => Promise.all(workers.map((worker) => once(worker, 'message')));
  await replies();

  return async (count) => {
    for (const worker of workers) worker.postMessage(count);
    const total = { count: 0, sum: 0, allocated: 0 };
    for (const [part] of await replies()) {
      total.count += part?.count ?? 0;
      total.sum = (total.sum + (part?.sum ?? 0)) | 0;
      total.allocated += part?.allocated ?? 0;
      total.trips ??= part?.trips;
    }
    return total;
  };
}

/** Like `startThreads`, for senders and receivers. `sender(i)` and `receiver(i)` describe each. */
export function startStream(module, options, sender, receiver) {
  const { senders = 1, receivers = 1, broadcast } = options;
  return startThreads(module, options, [
    ...times(senders, (i) => ({ ...sender(i), share: 1 / senders })),
    ...times(receivers, (i) => ({ ...receiver(i), share: broadcast ? 1 : 1 / receivers })),
  ]);
}

export const times = (length, make) => Array.from({ length }, (_, i) => make(i));
