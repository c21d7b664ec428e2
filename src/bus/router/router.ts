import {
  ChannelError,
  ClosedError,
  describeError,
  mpsc,
  type Receiver,
  reviveError,
  type Sender,
  type WaitOptions,
} from '../../index.js';
import { Stoppable } from '../actor/base.js';
import { connect } from '../actor/connect.js';
import type { Actor, ActorReply } from '../actor/types.js';
import { checkEnd, quote } from '../check.js';
import { Failures } from '../failures.js';
import { ignore } from '../report.js';
import {
  causedBy,
  failed,
  isCancellation,
  onAbort,
  reasonOf,
  type SignalOptions,
} from '../signal.js';
import { decode } from './copy.js';
import { watchForDeadlock } from './deadlock.js';
import { Outbox } from './outbox.js';
import { type Controls, Place } from './place.js';
import { INPUT, planOf } from './plan.js';
import type {
  InputOf,
  InputRoutes,
  RoutedMessage,
  Router,
  RouterOptions,
  Routes,
} from './types.js';
import { release, type Wiring, wire } from './wiring.js';

/**
 * Starts `handlers`, joined by `routes`: for each source and each message that it sends, the names
 * of the handlers that get it. The source `input` is the router's own `send`.
 */
export function createRouter<
  H extends Record<keyof H, object>,
  const I extends InputRoutes<H, I>,
  File = never,
>(
  handlers: H,
  routes: { input: I } & NoInfer<Routes<H>>,
  options: RouterOptions<NoInfer<keyof H & string>, File | string | URL> = {},
): Router<{ [K in keyof I]: InputOf<H, I, K> }> {
  const wiring = wire(planOf(handlers, routes, options), options);
  // The table's types exist only for the compiler.
  return new Switchboard(handlers, wiring, options) as never;
}

type Options = RouterOptions<string, unknown>;

/** How long a worker has to exit by itself once it has nothing more to handle. */
const enum Exit {
  GraceMs = 1000,
}

class Switchboard extends Stoppable {
  private readonly here: Place;
  private readonly input: Outbox;
  private readonly places: Actor<Controls>[] = [];
  private readonly failures = new Failures();
  /** Aborted once inputs are refused. */
  private readonly accepting = new AbortController();
  /** Aborted once the places are told to end: after the drain, a cancellation or a failure. */
  private readonly running = new AbortController();
  /** The options of the error that a refused input gets. */
  private closure: { cause: unknown } | undefined = undefined;

  constructor(handlers: object, wiring: Wiring, options: Options) {
    super({ ...options, name: options.name ?? 'router' });
    const { data } = wiring.places[0];
    this.here = new Place(handlers, data, options.codec, this.report);
    this.input = new Outbox(INPUT, data, this.here);
    this.live(
      () => this.operate(wiring, options),
      (reason) => options.tap?.close(reason),
    );
  }

  async send(name: string, value?: unknown, options?: WaitOptions): Promise<void> {
    try {
      if (this.accepting.signal.aborted) throw new ClosedError();
      await this.input.send(name, value, options);
    } catch (error) {
      const told = error instanceof ClosedError && !('cause' in error) ? this.ended() : error;
      if (told instanceof ChannelError) told.unsent = [value];
      throw told;
    }
  }

  async replay(recorded: Receiver<RoutedMessage>, options?: SignalOptions): Promise<void> {
    checkEnd('recorded', recorded, 'receiver');
    const reading = new AbortController();
    const releases = [options?.signal, this.accepting.signal].map((signal) =>
      onAbort(signal, () => reading.abort(signal?.reason)),
    );
    const limits = options?.signal && { signal: options.signal };
    try {
      for await (const message of recorded.values(reading)) {
        if (typeof message?.source !== 'string') {
          throw new TypeError(`Expected a message from a router's tap, not ${quote(message)}`);
        }
        if (message.source === INPUT) await this.send(message.name, message.value, limits);
      }
    } catch (error) {
      throw isCancellation(error, this.accepting.signal) ? this.ended() : error;
    } finally {
      for (const release of releases) release();
    }
  }

  refuse(): void {
    if (this.accepting.signal.aborted) return;
    this.accepting.abort();
    this.watch(this.runDry());
  }

  private async operate({ places, reports, traffic }: Wiring, options: Options): Promise<void> {
    const work = places.map((place) => this.open(place, options));
    const [alarm, alarms] = mpsc.bounded<void>(1, { overflow: 'drop-newest' });
    work.push(this.relayReports(reports, alarm), this.watchAlarms(alarms));
    if (traffic && options.tap) work.push(this.relayTraffic(traffic, options.tap));
    onAbort(this.signal, () => this.shutDown());
    await Promise.all(work.map((each) => this.watch(each)));
    this.failures.throwIfAny(this.name);
  }

  private shutDown(): void {
    const reason = reasonOf(this.signal);
    this.closure ??= causedBy(reason);
    this.accepting.abort();
    this.running.abort();
    this.here.halt(reason);
    for (const place of this.places) {
      if (reason !== undefined) place.send('halt', describeError(reason)).catch(ignore);
      place.stop();
    }
  }

  /** Makes a failure of `work` the router's. */
  private watch(work: Promise<void>): Promise<void> {
    return work.catch((error) => {
      if (isCancellation(error, this.signal)) return;
      this.failures.add(error);
      this.closure ??= { cause: error };
      this.abort(failed(this.name, error));
    });
  }

  private async open(
    { name, file, data, control }: Wiring['places'][number],
    { spawn }: Options,
  ): Promise<void> {
    const options = { name: `${this.name}.${name}`, logger: this.logger, onError: ignore };
    const place = connect<Controls>(...control, options);
    this.places.push(place);
    let worker: { on?(event: 'error', listener: () => void): unknown; terminate?(): unknown } = {};
    try {
      if (file !== undefined) worker = Object(spawn?.(file, data));
      // A death is the router's failure, so it need not be printed as well.
      worker.on?.('error', ignore);
    } catch (error) {
      release(data, error);
    }
    await place.done.finally(() => {
      // A timer or a socket that a handler holds would keep the worker alive.
      if (worker.terminate) setTimeout(() => worker.terminate?.(), Exit.GraceMs).unref?.();
    });
    if (this.running.signal.aborted) return;
    throw new Error(`The worker ${quote(name)} ended early, or did not call serveRouter`);
  }

  /**
   * The places answer at different moments, so one round of counts proves nothing. But counts only
   * grow: if all that a round finds sent had been settled by the round before, nothing was left.
   */
  private async runDry(): Promise<void> {
    for (let settledBefore = -1; ; ) {
      const counts = await Promise.all(this.places.map((place) => place.call('idle'))).catch(lost);
      if (counts === undefined) return;
      if (counts.reduce((sum, { sent }) => sum + sent, 0) === settledBefore) return this.shutDown();
      settledBefore = counts.reduce((sum, { settled }) => sum + settled, 0);
    }
  }

  private async relayReports(reports: Receiver<ActorReply>, alarm: Sender<void>): Promise<void> {
    try {
      for await (const report of reports) {
        if ('error' in report) this.report(reviveError(report.error), report.name);
        else if (!alarm.isClosed) alarm.trySend();
      }
    } catch (error) {
      lost(error);
    }
  }

  private async watchAlarms(alarms: Receiver<void>): Promise<void> {
    const look = async () =>
      (await Promise.all(this.places.map((place) => place.call('blocked')))).flat();
    const { signal } = this.running;
    try {
      for await (const _ of alarms.values({ signal })) await watchForDeadlock(look, signal);
    } catch (error) {
      if (!isCancellation(error, signal)) lost(error);
    }
  }

  /** After a cancellation or a failure, it still passes on what fits in the tap. */
  private async relayTraffic(
    traffic: Receiver<RoutedMessage>,
    tap: Sender<RoutedMessage>,
  ): Promise<void> {
    for (;;) {
      const copies = await traffic.recvMany(256).catch(lost);
      if (copies === undefined) return;
      const messages = copies.map((copy) => ({ ...copy, value: decode(copy, this.here.codecs) }));
      const rest = messages.slice(tap.trySendMany(messages));
      if (rest.length > 0) await tap.sendMany(rest, { signal: this.signal });
    }
  }

  private ended(): ClosedError {
    this.isFailureKnown ||= this.closure !== undefined && !this.isCancelled;
    return new ClosedError(`${quote(this.name)} has stopped`, this.closure);
  }
}

/** Lets a closure pass. If a place's end caused it, `open` has the failure. */
function lost(error: unknown): undefined {
  if (!(error instanceof ClosedError)) throw error;
}
