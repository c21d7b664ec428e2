import type { ClosedError } from '../core/errors.js';
import { type Closure, channelClosed } from '../core/handle.js';
import { holdingWakes, Line } from '../core/line.js';
import { checkInteger } from '../core/options.js';
import { BaseReceiver } from '../core/receiver.js';
import { BaseSender } from '../core/sender.js';
import { EMPTY, type Overflow } from '../core/types.js';
import { MAX_LENGTH, type Ring } from './ring.js';

/** Options for a bounded channel in one thread. */
export interface LocalOptions {
  /** What a send does when the channel is full. The default is `'wait'`. */
  overflow?: Overflow | undefined;
}

export function checkCapacity(capacity: number, min: 0 | 1): number {
  return checkInteger('capacity', capacity, min, MAX_LENGTH);
}

/** Who holds a local channel and whether it is closed. Subclasses hold the values. */
export abstract class LocalChannel {
  senders = 0;
  receivers = 0;
  /** No send can succeed any more: a side has gone, or a receiver sealed the channel. */
  isSealed = false;
  senderClosure: Closure = undefined;
  receiverClosure: Closure = undefined;
  closureLine: Line | undefined = undefined;

  constructor(
    readonly topology: string,
    readonly capacity: number,
    readonly sendLine = new Line(),
  ) {}

  /** How many messages the senders see waiting. */
  abstract get length(): number;
  /** Whether a send would go ahead, if only to drop a value. */
  abstract get accepts(): boolean;
  protected abstract wakeReceivers(): void;

  seal(): void {
    if (this.isSealed) return;
    holdingWakes(() => {
      this.sendLine.wake();
      this.wakeReceivers();
      this.closureLine?.wake();
      this.isSealed = true;
    });
  }

  /** What `push` throws once the channel is sealed. */
  refusal(): ClosedError {
    return channelClosed(this.receivers === 0 ? this.receiverClosure : undefined);
  }

  /** What `pop` does when there is no value. */
  nothing(): typeof EMPTY {
    if (this.isSealed) throw channelClosed(this.senderClosure);
    return EMPTY;
  }

  /** Takes the first value of `ring`, and wakes whoever waits for that. */
  takeFrom<T>(ring: Ring<T>): T {
    const isAwaited = this.sendLine.first !== null || this.isSealed === true;
    return isAwaited ? this.takeWaking(ring) : ring.shift();
  }

  private takeWaking<T>(ring: Ring<T>): T {
    return holdingWakes(() => {
      this.sendLine.wake();
      if (this.isSealed) this.closureLine?.wake();
      return ring.shift();
    });
  }
}

export abstract class LocalSender<T, C extends LocalChannel> extends BaseSender<T> {
  constructor(protected readonly channel: C) {
    super(channel.sendLine);
    channel.senders++;
  }

  get length(): number {
    return this.channel.length;
  }

  get capacity(): number {
    return this.channel.capacity;
  }

  closedError(): ClosedError {
    return this.channel.refusal();
  }

  protected accepts(): boolean {
    return this.channel.accepts;
  }

  protected get label(): string {
    return `Sender<${this.channel.topology}, local>`;
  }

  protected get isFinished(): boolean {
    return this.channel.isSealed;
  }

  protected closureLine(): Line {
    return closureLineOf(this.channel);
  }

  protected leave(closure: Closure): void {
    if (this.channel.senders === 1) this.channel.seal();
    this.channel.senderClosure ??= closure;
    this.channel.senders--;
  }
}

export abstract class LocalReceiver<T, C extends LocalChannel> extends BaseReceiver<T> {
  constructor(
    protected readonly channel: C,
    line: Line,
  ) {
    super(line);
    channel.receivers++;
  }

  /** Lets go of the values that only this receiver could still have taken. */
  protected abstract discard(isLast: boolean): void;

  get capacity(): number {
    return this.channel.capacity;
  }

  closedError(): ClosedError {
    return channelClosed(this.channel.senderClosure);
  }

  protected get label(): string {
    return `Receiver<${this.channel.topology}, local>`;
  }

  protected get isFinished(): boolean {
    return this.channel.isSealed && this.length === 0;
  }

  protected closureLine(): Line {
    return closureLineOf(this.channel);
  }

  protected refuseSends(): void {
    this.channel.seal();
  }

  protected leave(closure: Closure): void {
    const isLast = this.channel.receivers === 1;
    if (isLast) this.channel.seal();
    this.discard(isLast);
    this.channel.receiverClosure ??= closure;
    this.channel.receivers--;
  }
}

function closureLineOf(channel: LocalChannel): Line {
  channel.closureLine ??= new Line(false);
  return channel.closureLine;
}
