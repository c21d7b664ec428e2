import type { Sender, WaitOptions } from '../../index.js';
import { quote } from '../check.js';
import { fitsNow } from '../fits.js';
import { Latch } from '../latch.js';
import type { RoutedMessage, RouterData } from './types.js';

/** What an outbox tells the place that it is in. */
export interface Ledger {
  /** Copies of messages that were addressed to an inbox. */
  sent: number;
  /** Those that were handled here, or that could not be sent from here. */
  settled: number;
  /** A send has to wait for room. */
  onWait(sending: Promise<unknown>): void;
}

interface Outlet {
  /** The handler behind `tx`. The tap has none. */
  readonly target: string | undefined;
  readonly tx: Sender<RoutedMessage>;
}

/** Sends the messages of one source along its routes. */
export class Outbox {
  /** Held by each message that has yet to reach all of its targets. */
  readonly sending = new Latch();
  private readonly waits = new Set<{ target: string | undefined }>();
  private readonly routes = new Map<string, Outlet[]>();

  constructor(
    private readonly source: string,
    { routes, outlets, tap }: RouterData,
    private readonly ledger: Ledger,
  ) {
    for (const { name, targets } of routes.filter((route) => route.source === source)) {
      const own = outlets.filter(([target]) => targets.includes(target));
      // The tap comes first, so that it has a message before any that the message causes.
      const first = tap === undefined ? [] : [{ target: undefined, tx: tap }];
      this.routes.set(name, [...first, ...own.map(([target, tx]) => ({ target, tx }))]);
    }
  }

  /** The handlers in whose inboxes a send is waiting for room. */
  get waitsFor(): string[] {
    return [...new Set([...this.waits].flatMap(({ target }) => target ?? []))];
  }

  /** Throws if there is no route. Returns a promise unless every target took the message at once. */
  send(name: string, value: unknown, options?: WaitOptions): Promise<void> | undefined {
    const outlets = this.routes.get(name);
    if (outlets === undefined) {
      throw new TypeError(`The table has no route for ${quote(name)} from ${quote(this.source)}`);
    }
    const message = { source: this.source, name, value };
    let slow: Promise<void>[] | undefined;
    for (const outlet of outlets) {
      if (outlet.target !== undefined) this.ledger.sent++;
      if (options === undefined && fitsNow(outlet.tx, message)) continue;
      slow ??= [];
      slow.push(this.wait(outlet, message, options));
    }
    if (slow === undefined) return undefined;
    const all = Promise.allSettled(slow).then((outcomes) => {
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    });
    this.sending.hold(all);
    this.ledger.onWait(all);
    return all;
  }

  private async wait(
    { target, tx }: Outlet,
    message: RoutedMessage,
    options?: WaitOptions,
  ): Promise<void> {
    const wait = { target };
    this.waits.add(wait);
    try {
      await tx.send(message, options);
    } catch (error) {
      if (target !== undefined) this.ledger.settled++;
      throw error;
    } finally {
      this.waits.delete(wait);
    }
  }
}
