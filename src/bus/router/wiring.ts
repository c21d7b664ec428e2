import { type Cloneable, mpsc, type Receiver, type Sender } from '../../index.js';
import type { ActorReply } from '../actor/types.js';
import { queue } from '../queue.js';
import { INPUT, type Plan } from './plan.js';
import type { RoutedMessage, RouterData, RouterOptions } from './types.js';

/** The channels of a router, before anything runs. */
export interface Wiring {
  /** In the order of the plan: what each place gets, and the router's ends for controlling it. */
  readonly places: {
    name: string;
    file?: unknown;
    data: RouterData;
    control: [Sender<unknown>, Receiver<unknown>];
  }[];
  readonly reports: Receiver<ActorReply>;
  readonly traffic: Receiver<RoutedMessage> | undefined;
}

const enum Control {
  Capacity = 16,
  MaxMessageBytes = 0x20000,
}

type Channel<T> = [Sender<T> & Cloneable, Receiver<T>];

/**
 * Each handler has an inbox of its own, so that only a cycle in the table can make a cycle of full
 * channels. A channel is shared only if it has to be.
 */
export function wire({ routes, places }: Plan, options: RouterOptions<string, unknown>): Wiring {
  const { capacity = 1024, maxMessageBytes } = options;
  if (capacity === 0) throw new RangeError('The capacity of a router must be 1 or more');
  const handles = Math.max(64, places.length + 1);
  const hasWorkers = places.length > 1;
  if (capacity === Infinity && hasWorkers) {
    throw new RangeError(
      'With workers the inboxes are in shared memory, so capacity must be finite',
    );
  }
  const forMessages = (isShared: boolean): Channel<RoutedMessage> =>
    isShared ? mpsc.shared(capacity, { maxMessageBytes, handles }) : queue(capacity);
  const forControl = <T>(isShared: boolean): Channel<T> =>
    isShared
      ? mpsc.shared(Control.Capacity, { maxMessageBytes: Control.MaxMessageBytes, handles })
      : mpsc.bounded(Control.Capacity);

  const targetsOf = places.map(({ file, handlers }) => {
    const sources = file === undefined ? [INPUT, ...handlers] : handlers;
    return new Set(
      routes.flatMap(({ source, targets }) => (sources.includes(source) ? targets : [])),
    );
  });
  const inboxesOf = places.map(({ handlers }, here) =>
    handlers.map((name) => {
      // A worker's inboxes are made here and moved, so they are shared even if it alone fills them.
      const isShared = here > 0 || targetsOf.some((targets, at) => at > 0 && targets.has(name));
      const [tx, rx] = forMessages(isShared);
      return { name, tx, rx };
    }),
  );
  const inboxes = inboxesOf.flat();
  const [reportsTx, reports] = forControl<ActorReply>(hasWorkers);
  const [tap, traffic] = options.tap === undefined ? [] : forMessages(hasWorkers);

  const wired = places.map(({ name, file }, here): Wiring['places'][number] => {
    const [requestsTx, requests] = forControl(here > 0);
    const [replies, repliesRx] = forControl(here > 0);
    const data: RouterData = {
      routes,
      inboxes: inboxesOf[here].map(({ name, rx }) => [name, rx]),
      outlets: inboxes
        .filter(({ name }) => targetsOf[here].has(name))
        .map(({ name, tx }) => [name, tx.clone()]),
      tap: tap?.clone(),
      reports: reportsTx.clone(),
      requests,
      replies,
    };
    return { name, file, data, control: [requestsTx, repliesRx] };
  });
  for (const original of [reportsTx, tap, ...inboxes.map(({ tx }) => tx)]) original?.close();
  return { places: wired, reports, traffic };
}

/** Closes every end in `data`. */
export function release(data: RouterData, reason?: unknown): void {
  for (const [, end] of [...data.inboxes, ...data.outlets]) end.close();
  for (const end of [data.tap, data.reports, data.requests]) end?.close();
  data.replies.close(reason);
}
