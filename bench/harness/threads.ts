import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { spawn } from 'ringway/node';
import type { Options, Round, Tally } from '../types.js';

// biome-ignore lint/suspicious/noConfusingVoidType: a sender's loop returns nothing
type Report = Tally | void;

/** One thread's part of a round. A receiver's gives its tally. */
export type Part = (count: number) => Report | Promise<Report>;

export interface Thread {
  /** The name under which the contender's file exports the role. */
  role: string;
  data: object;
  transferList: MessagePort[];
  /** Takes the role in this thread. */
  takeHere(options: Options): Part;
  /** How much of a round's messages the thread handles. */
  share?: number;
  isMain?: boolean | undefined;
}

/** What a worker is told. */
export interface Assignment {
  module: string;
  role: string;
  share: number;
  data: Options;
}

/** A thread that calls `role` with the options and `data`, and plays the part that it returns. */
export function thread<Data extends object>(
  role: (data: Options & NoInfer<Data>) => Part,
  data: Data,
  transferList: MessagePort[] = [],
): Thread {
  const takeHere = (options: Options) => role({ ...options, ...data });
  return { role: role.name, data, transferList, takeHere };
}

/** Starts threads whose roles `module` exports, and returns the round that they play together. */
export async function startThreads(
  module: string,
  options: Options,
  threads: Thread[],
): Promise<Round> {
  const workers = threads
    .filter(({ isMain }) => !isMain)
    .map(({ role, data, share = 1, transferList }) => {
      const assignment: Assignment = { module, role, share, data: { ...options, ...data } };
      return spawn(new URL('./thread.js', import.meta.url), assignment, { transferList });
    });
  const replies = () =>
    Promise.all(workers.map(async (worker): Promise<Report> => (await once(worker, 'message'))[0]));
  await replies();
  const ownPart = threads.find(({ isMain }) => isMain)?.takeHere(options);

  return async (count) => {
    for (const worker of workers) worker.postMessage(count);
    const [reports] = await Promise.all([replies(), ownPart?.(count)]);
    return addUp(reports);
  };
}

/** Like `startThreads`, for senders and receivers. `sender(i)` and `receiver(i)` describe each. */
export function startStream(
  module: string,
  options: Options,
  sender: (i: number) => Thread,
  receiver: (i: number) => Thread,
): Promise<Round> {
  const { senders = 1, receivers = 1, broadcast, fromMain } = options;
  return startThreads(module, options, [
    ...times(senders, (i) => ({ ...sender(i), share: 1 / senders, isMain: fromMain })),
    ...times(receivers, (i) => ({ ...receiver(i), share: broadcast ? 1 : 1 / receivers })),
  ]);
}

export function addUp(reports: Report[]): Tally {
  const total: Tally = { count: 0, sum: 0 };
  for (const report of reports) {
    if (!report) continue;
    total.count += report.count;
    total.sum = (total.sum + report.sum) | 0;
    total.allocated = (total.allocated ?? 0) + (report.allocated ?? 0);
    total.times ??= report.times;
    total.loop ??= report.loop;
  }
  return total;
}

export const times = <T>(length: number, make: (i: number) => T): T[] =>
  Array.from({ length }, (_, i) => make(i));
