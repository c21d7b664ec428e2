import type { Codec, Sender, WaitOptions } from '../../index.js';
import { quote } from '../check.js';
import { bytesOf } from '../encoding.js';
import { fitsNow } from '../fits.js';
import { Latch } from '../latch.js';
import { snapshot } from './copy.js';
import type { RoutedMessage, RouterData } from './types.js';

/** What an outbox tells the place that it is in. */
export interface Ledger {
  /** Copies of messages that were addressed to an inbox. */
  sent: number;
  /** Those that were handled here, or that could not be sent from here. */
  settled: number;
  /** The codecs of the messages that have one. */
  readonly codecs: Map<string, Codec<unknown>>;
  /** A send has to wait for room. */
  onWait(sending: Promise<unknown>): void;
}

interface Outlet {
  /** The handler behind `tx`. The tap has none. */
  readonly target: string | undefined;
  readonly tx: Sender<RoutedMessage>;
  readonly isShared: boolean;
}

/** Whether a message that has a codec goes to `outlet` as bytes. */
const isCopying = ({ isShared, target }: Outlet) => isShared || target === undefined;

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
      const all = tap === undefined ? own : [[undefined, tap] as const, ...own];
      this.routes.set(
        name,
        all.map(([target, tx]) => ({ target, tx, isShared: 'transfer' in tx })),
      );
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
    const plain = { source: this.source, name, value };
    const codec = this.ledger.codecs.get(name);
    const encoded =
      codec && outlets.some(isCopying) ? { ...plain, value: bytesOf(value, codec) } : undefined;
    let slow: Promise<void>[] | undefined;
    for (const outlet of outlets) {
      if (outlet.target !== undefined) this.ledger.sent++;
      const mayFit = options === undefined;
      let message = (isCopying(outlet) && encoded) || plain;
      if (mayFit && outlet.isShared && fitsNow(outlet.tx, message)) continue;
      // A handler may change the value before the tap has taken it.
      if (outlet.target === undefined && !encoded) message = { ...plain, value: snapshot(value) };
      if (mayFit && !outlet.isShared && fitsNow(outlet.tx, message)) continue;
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
