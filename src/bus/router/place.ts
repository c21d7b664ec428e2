import {
  ClosedError,
  type Codec,
  type ErrorDescription,
  type Receiver,
  reviveError,
} from '../../index.js';
import { sendFailure } from '../actor/failure.js';
import { serve } from '../actor/serve.js';
import type { ActorContext, Server } from '../actor/types.js';
import { isThenable, quote } from '../check.js';
import { detached } from '../context.js';
import { type Handler, methodsOf } from '../handlers.js';
import { Latch } from '../latch.js';
import { ignore, type Report, reporterOf } from '../report.js';
import { cancelled, isCancellation } from '../signal.js';
import { codecsOf, decode } from './copy.js';
import type { Blocked } from './deadlock.js';
import { type Ledger, Outbox } from './outbox.js';
import type { RoutedMessage, RouterContext, RouterData, RouterOptions } from './types.js';
import { release } from './wiring.js';

/**
 * In a router's worker, runs the handlers that were placed there. `data` is what `spawn` got. A
 * `codec` of your own must be given here again.
 */
export function serveRouter(
  handlers: object,
  data: RouterData,
  options?: Pick<RouterOptions, 'codec'>,
): Server {
  if (!Array.isArray(data?.inboxes)) {
    throw new TypeError(`data must be what the router gave this worker, not ${quote(data)}`);
  }
  return new Place(handlers, data, options?.codec).server;
}

type Context = RouterContext<Record<string, unknown>>;

interface Station {
  readonly name: string;
  readonly methods: Map<string, Handler<Context>>;
  readonly inbox: Receiver<RoutedMessage>;
  readonly outbox: Outbox;
  /** How many messages it has taken. */
  taken: number;
  isHandling: boolean;
}

/** What the router may ask of a place. */
export type Controls = ReturnType<Place['controls']>;

/** The handlers of a router that run in one thread. */
export class Place implements Ledger {
  sent = 0;
  settled = 0;
  readonly codecs: Map<string, Codec<unknown>>;
  readonly server: Server;
  private readonly stations: Station[];
  private readonly ending = new AbortController();
  /** Held by each send and each report that waits for room. */
  private readonly waiting = new Latch();
  /** Whether the router knows that sends are waiting here. */
  private hasAlarmed = false;
  private onProgress = ignore;

  /** In the router's own thread, errors go straight to `reportHere`. */
  constructor(
    handlers: object,
    private readonly data: RouterData,
    codec: RouterOptions['codec'],
    private readonly reportHere?: Report,
  ) {
    this.codecs = codecsOf(data.routes, codec);
    const all = new Map(Object.entries(handlers));
    this.stations = data.inboxes.map(([name, inbox]) => {
      const methods = methodsOf<Context>(
        `In this worker, the handler ${quote(name)}`,
        all.get(name),
      );
      const lacked = data.routes.find(
        (route) => route.targets.includes(name) && !methods.has(route.name),
      );
      if (lacked)
        throw new TypeError(`In this worker, ${quote(name)} has no ${quote(lacked.name)}`);
      return {
        name,
        methods,
        inbox,
        outbox: new Outbox(name, data, this),
        taken: 0,
        isHandling: false,
      };
    });
    const loops = this.stations.map((station) => detached(() => this.run(station)));
    const stopped = async () => {
      this.halt();
      await Promise.all(loops);
      await this.waiting.idle();
    };
    const options = { name: 'router.place', stopped, onError: ignore };
    this.server = serve(this.controls(), data.requests, data.replies, options);
    this.server.done
      .catch(ignore)
      .then(stopped)
      .then(() => release(data));
  }

  controls() {
    return {
      /** Replies once there is nothing to do here. */
      idle: (_: undefined, { later }: ActorContext) => later(this.idle()),
      halt: (reason: ErrorDescription) => this.halt(reviveError(reason)),
      blocked: (): Blocked[] => {
        const blocked = this.stations.flatMap(({ name, taken, isHandling, outbox }) =>
          isHandling ? outbox.waitsFor.map((target) => ({ name, taken, target })) : [],
        );
        this.hasAlarmed = blocked.length > 0;
        return blocked;
      },
    };
  }

  onWait(sending: Promise<unknown>): void {
    this.waiting.hold(sending);
  }

  /** Aborts the handlers, and ends their loops and their sends. */
  halt(reason: unknown = cancelled('router')): void {
    this.ending.abort(reason);
    for (const { inbox } of this.stations) inbox.seal();
    for (const [, outlet] of this.data.outlets) outlet.close();
    this.data.tap?.close();
  }

  private async idle(): Promise<{ sent: number; settled: number }> {
    const isAtWork = ({ isHandling, inbox }: Station) => isHandling || !inbox.isEmpty;
    do {
      await this.waiting.idle();
      while (this.stations.some(isAtWork)) {
        await new Promise<void>((resolve) => (this.onProgress = resolve));
      }
    } while (this.waiting.count > 0);
    return { sent: this.sent, settled: this.settled };
  }

  private async run(station: Station): Promise<void> {
    const { name, methods, inbox, outbox } = station;
    const context = this.contextOf(station);
    const isShared = 'transfer' in inbox;
    let unhandled = 0;
    for (;;) {
      let message: RoutedMessage | undefined;
      try {
        message = await inbox.recv();
        station.taken++;
        station.isHandling = true;
        if (context.signal.aborted) unhandled++;
        else {
          const value = isShared ? decode(message, this.codecs) : message.value;
          const result = methods.get(message.name)?.(value, context);
          if (isThenable(result)) await result;
        }
      } catch (error) {
        if (message === undefined && error instanceof ClosedError) break;
        await this.report(error, message === undefined ? name : `${name}.${message.name}`);
      }
      if (outbox.sending.count > 0) {
        this.alarm(outbox);
        await outbox.sending.idle();
      }
      station.isHandling = false;
      this.settled++;
      this.onProgress();
    }
    if (unhandled > 0)
      this.report(new Error(`${quote(name)} ended with ${unhandled} unhandled`), name);
  }

  private contextOf({ name: source, outbox }: Station): Context {
    const { signal } = this.ending;
    const send = (name: string, value?: unknown) => {
      signal.throwIfAborted();
      const sending = outbox.send(name, value);
      if (sending === undefined) return Promise.resolve();
      this.alarm(outbox);
      return sending.catch((error) => this.report(error, `${source}.${name}`));
    };
    return { signal, send };
  }

  /** Has the router watch for a deadlock, until it finds nothing blocked here. */
  private alarm(outbox: Outbox): void {
    if (this.hasAlarmed || outbox.waitsFor.length === 0) return;
    this.hasAlarmed = true;
    this.data.reports.send({ id: 0, value: undefined }).catch(ignore);
  }

  private async report(error: unknown, name: string): Promise<void> {
    if (isCancellation(error, this.ending.signal)) return;
    if (this.reportHere !== undefined) return this.reportHere(error, name);
    const sending = sendFailure(this.data.reports, { id: 0, name }, error);
    this.waiting.hold(sending);
    await sending.catch(() => reporterOf({})(error, name));
  }
}
