import type { ClosedError } from '../core/errors.js';
import { type Closure, channelClosed } from '../core/handle.js';
import { Line } from '../core/line.js';
import { checkInteger } from '../core/options.js';
import { BaseReceiver } from '../core/receiver.js';
import { BaseSender } from '../core/sender.js';
import { EMPTY, type Overflow } from '../core/types.js';
import { MAX_LENGTH } from './ring.js';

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
  readonly sendLine = new Line();
  closureLine: Line | undefined = undefined;

  constructor(
    readonly topology: string,
    readonly capacity: number,
  ) {}

  /** How many messages the senders see waiting. */
  abstract get length(): number;
  /** Whether a send would go ahead, if only to drop a value. */
  abstract get accepts(): boolean;
  protected abstract wakeReceivers(): void;

  seal(): void {
    if (this.isSealed) return;
    this.isSealed = true;
    this.sendLine.wake();
    this.wakeReceivers();
    this.closureLine?.wake();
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

  /** Call after taking a value. */
  taken(): void {
    if (this.sendLine.first !== null) this.sendLine.wake();
    if (this.isSealed === true) this.closureLine?.wake();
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
    this.channel.senderClosure ??= closure;
    if (--this.channel.senders === 0) this.channel.seal();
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
  protected abstract discard(): void;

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
    this.channel.receiverClosure ??= closure;
    if (--this.channel.receivers === 0) this.channel.seal();
    this.discard();
  }
}

function closureLineOf(channel: LocalChannel): Line {
  channel.closureLine ??= new Line(false);
  return channel.closureLine;
}
