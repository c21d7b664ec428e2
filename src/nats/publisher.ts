import type { NatsConnection } from '@nats-io/nats-core';
import { type Report, reporterOf } from '../bus/report.js';
import { sealForStop } from '../bus/seal.js';
import { isCancellation } from '../bus/signal.js';
import { Job } from '../bus/task.js';
import { ClosedError, EMPTY, EncodeError, MessageTooLargeError, type Receiver } from '../index.js';
import { closedError, onClose } from './connection.js';
import type { NatsOptions, NatsTask } from './options.js';
import { encode } from './payload.js';
import { faultIn, quote } from './subject.js';
import { LULL_TICKS, pause } from './timing.js';
import { type Load, Window } from './window.js';

const enum Default {
  InFlight = 1024,
  /** The most messages that are gathered for one write. */
  Burst = 256,
  /** The server's own default, for a task that starts while the connection is down. */
  MaxPayload = 1024 * 1024,
}

const enum Stop {
  /** How often a task that is stopping looks whether others have emptied its channel. */
  LookMs = 10,
}

/** Options for `toNats`. */
export interface ToNatsOptions<T = unknown> extends NatsOptions<T> {
  /** The most messages that the server has yet to confirm: 1,024 by default. */
  inFlight?: number | undefined;
  /** With JetStream, how many times a publish is tried: 10 by default. */
  retries?: number | undefined;
}

/** A message that has been taken from the channel and encoded. */
export interface Parcel extends Load {
  /** Its number, in the order taken. */
  readonly id: number;
  readonly message: unknown;
  readonly subject: string;
  payload: Uint8Array;
  /** Where it is among those in flight, or -1 once it has been confirmed or given up. */
  index: number;
}

/** Takes messages from a channel while few enough are in flight. Subclasses publish them. */
export abstract class Publisher extends Job<void> implements NatsTask {
  dropped = 0;
  protected readonly window: Window;
  /** Aborted once the messages in flight are not worth another try. */
  protected readonly effort: AbortController = new AbortController();
  private failure: Error | undefined = undefined;
  /** In no order. Not a `Set`, whose outgrown tables keep its past members from being collected. */
  private readonly flying: Parcel[] = [];
  private readonly failed: Parcel[] = [];
  private readonly limit: number;
  private taken = 0;
  /** How many more messages it may take. */
  private quota = Infinity;
  private isStopping = false;
  private maxPayload: number = Default.MaxPayload;
  private resume: (() => void) | undefined = undefined;
  private readonly report: Report;

  /** `patience` is how many milliseconds a confirmation may take before fewer bytes are sent. */
  constructor(
    private readonly rx: Receiver<unknown>,
    protected readonly connection: NatsConnection,
    protected readonly subject: string,
    protected readonly options: ToNatsOptions,
    patience: number,
  ) {
    super(options.name ?? 'toNats', options);
    this.report = reporterOf(options);
    this.limit = options.inFlight ?? Default.InFlight;
    this.window = new Window(patience);
  }

  /** The bytes that count against the server's limit besides the payload. */
  protected abstract readonly overhead: number;
  /** Publishes `parcel`, or throws. Later calls `confirm`, `drop` or `fail` for it, once. */
  protected abstract publish(parcel: Parcel): void;
  /** Runs when nothing more will be published for now. */
  protected endBurst(): void {}

  begin(): this {
    return this.start(async () => {
      const release = onClose(this.connection, () => {
        this.effort.abort();
        this.abort();
      });
      const ending: Error = await this.pump().catch((error) => error);
      this.abort();
      while (this.flying.length > 0) await this.landing();
      release();
      if (this.failure !== undefined) throw this.close(this.failure);
      if (ending instanceof ClosedError && !('cause' in ending)) return;
      if (!isCancellation(ending, this.signal)) throw this.close(ending);
      if (this.isCancelled || (this.isStopping && !this.connection.isClosed())) return;
      // The connection has closed. That is no failure if its user closed it with nothing to send.
      const error = await closedError(this.connection);
      const isFailure = 'cause' in error || !this.rx.isEmpty;
      this.close(error);
      if (isFailure) throw error;
    });
  }

  get isBusy(): boolean {
    return !this.rx.isEmpty;
  }

  /** Publishes what is in the channel, and no more. */
  override drain(): void {
    const { rx } = this;
    this.isStopping = true;
    if (sealForStop(rx, this.options.preventClose)) return;
    if (!rx.isEmpty) this.takeRest();
    else if (!rx.isClosed) this.abort();
  }

  /** A stop that is cancelled has run out of time, so it gives back the messages in flight. */
  override cancel(reason?: unknown): void {
    super.cancel(reason);
    if (!this.isStopping || this.flying.length === 0) return;
    this.effort.abort();
    // By then, the burst that is being gathered has been published.
    queueMicrotask(() => {
      if (this.failure !== undefined) return this.fail([...this.flying], this.failure);
      const text = `The stop was cut short before ${this.flying.length} messages were confirmed`;
      this.drop([...this.flying], new Error(text));
    });
  }

  protected confirm(parcels: Parcel[]): void {
    const now = performance.now();
    for (const parcel of parcels) this.window.learn(parcel, now);
    this.land(parcels);
  }

  /** Gives these messages back through `onError`, and goes on. */
  protected drop(parcels: Parcel[], error: Error): void {
    const unsent = messagesOf(parcels.filter(isFlying));
    this.land(parcels);
    if (unsent.length > 0) this.giveBack(unsent, error);
  }

  /** Ends the task. These messages are the `unsent` of its error. */
  protected fail(parcels: Parcel[], error: Error): void {
    if (this.flying.length > 0) this.failure ??= error;
    for (const parcel of parcels) if (isFlying(parcel)) this.failed.push(parcel);
    this.effort.abort();
    this.abort();
    this.land(parcels);
  }

  protected land(parcels: Parcel[]): void {
    const { flying } = this;
    for (const parcel of parcels) {
      this.window.leave(parcel);
      if (!isFlying(parcel)) continue;
      const last = flying.pop() as Parcel;
      last.index = parcel.index;
      if (last !== parcel) flying[last.index] = last;
      parcel.index = -1;
    }
    this.resume?.();
    this.resume = undefined;
  }

  private async takeRest(): Promise<void> {
    const { rx, signal } = this;
    this.quota = rx.length;
    // Another receiver may get the message that a receive is waiting for.
    do await pause(Stop.LookMs, signal);
    while (!signal.aborted && (!rx.isEmpty || rx.isClosed));
    this.abort();
  }

  private landing(): Promise<void> {
    return new Promise((resolve) => {
      this.resume = resolve;
    });
  }

  private giveBack(unsent: unknown[], error: Error): void {
    this.dropped += unsent.length;
    this.report(Object.assign(error, { unsent }), this.name);
  }

  /** Closes `rx` with `error`, and returns that with the values which it cost. */
  private close(error: Error): Error {
    Object.assign(error, { unsent: messagesOf(this.failed), unread: this.rx.length });
    if (!this.options.preventClose && this.isFailure(error)) this.rx.close(error);
    return error;
  }

  private get hasRoom(): boolean {
    return this.flying.length < this.limit && this.window.isOpen;
  }

  /**
   * Ends only by throwing: when `rx` closes, at the latest.
   *
   * The client writes to its socket a microtask after each publish, which is as often as a loop of
   * `await tx.send()` sends. So only a message on an idle link goes at once. The rest go together
   * when the sender pauses, which is still before the event loop's next turn.
   */
  private async pump(): Promise<never> {
    const { rx, signal, connection, limit } = this;
    const burst: Parcel[] = [];
    this.maxPayload = connection.info?.max_payload ?? this.maxPayload;
    // A task that is cancelled at once, or whose connection has closed, takes nothing.
    await undefined;
    for (;;) {
      while (!this.hasRoom && !signal.aborted) await this.landing();
      const isSpent = this.quota === 0 || (this.quota !== Infinity && rx.isEmpty);
      // A closure is read to its end, since it may have a reason.
      if (isSpent && !rx.isClosed) this.abort();
      signal.throwIfAborted();
      const wasIdle = rx.isEmpty && this.flying.length === 0;
      // Counted first, since a stop may come while the message is neither in `rx` nor here.
      this.quota--;
      // Not `recv`, which would adopt a thenable.
      this.take((await rx.recvMany(1, { signal }))[0], burst);
      if (wasIdle) this.dispatch(burst);
      try {
        for (let ticks = 0, count = 1; ticks < LULL_TICKS && count < limit; ) {
          if (!this.hasRoom || this.quota === 0 || signal.aborted) break;
          const message = rx.tryRecv();
          if (message !== EMPTY) {
            this.quota--;
            this.take(message, burst);
            if (++count % Default.Burst === 0) this.dispatch(burst);
            ticks = 0;
          } else if (connection.isDraining?.()) {
            break;
          } else {
            ticks++;
            await undefined;
          }
        }
      } finally {
        this.dispatch(burst);
        this.endBurst();
      }
    }
  }

  private take(message: unknown, burst: Parcel[]): void {
    let parcel: Parcel;
    try {
      parcel = this.wrap(message);
    } catch (error) {
      this.giveBack([message], error as Error);
      return;
    }
    parcel.index = this.flying.push(parcel) - 1;
    this.window.enter(parcel);
    burst.push(parcel);
  }

  private dispatch(burst: Parcel[]): void {
    const now = performance.now();
    for (const parcel of burst.splice(0)) {
      parcel.sentAt = now;
      try {
        this.publish(parcel);
      } catch (cause) {
        this.fail([parcel], new Error(`Cannot publish: ${(cause as Error).message}`, { cause }));
      }
    }
  }

  private wrap(message: unknown): Parcel {
    const { codec, topics } = this.options;
    const { topic, value } = topics ? Object(message) : { topic: undefined, value: message };
    const subject = topics ? this.subjectFor(topic) : this.subject;
    const payload = encode(value, codec);
    // The client forgets the limit while it reconnects, and the server hangs up on a breach.
    this.maxPayload = this.connection.info?.max_payload ?? this.maxPayload;
    const size = payload.length + this.overhead;
    if (size > this.maxPayload) {
      throw new MessageTooLargeError(size, this.maxPayload, "the NATS server's max_payload");
    }
    const bytes = size + subject.length;
    return {
      id: this.taken++,
      message,
      subject,
      payload,
      bytes,
      ahead: 0,
      sentAt: 0,
      index: -1,
    };
  }

  private subjectFor(topic: unknown): string {
    if (typeof topic !== 'string') throw new EncodeError('a topic must be a string', 'topic');
    const subject = `${this.subject}.${topic}`;
    const fault = faultIn(subject, false);
    if (fault === undefined) return subject;
    throw new EncodeError(`${quote(subject)} is not a valid subject, since it ${fault}`, 'topic');
  }
}

function isFlying(parcel: Parcel): boolean {
  return parcel.index >= 0;
}

function messagesOf(parcels: Parcel[]): unknown[] {
  return parcels.sort((a, b) => a.id - b.id).map(({ message }) => message);
}
