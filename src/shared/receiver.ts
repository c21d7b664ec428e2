import type { Memory } from '../codec/io/memory.js';
import type { Wire } from '../codec/types.js';
import type { ClosedError } from '../core/errors.js';
import type { Closure } from '../core/handle.js';
import type { Line } from '../core/line.js';
import { BaseReceiver } from '../core/receiver.js';
import { needStack } from '../core/stack.js';
import { EMPTY } from '../core/types.js';
import type { SharedChannel } from './channel.js';
import { GateNumber, Header, Side } from './layout.js';
import { announce } from './ownership/release.js';
import type { Seat, Tidy } from './ownership/seat.js';
import type { Token } from './ownership/token.js';
import { tokenFor } from './ownership/transfer.js';
import type { Gate } from './waiting/gate.js';
import { SharedLine, type Sleeper } from './waiting/line.js';

/** What every receiver in shared memory has. It checks the version as `sender.ts` describes. */
export abstract class SharedReceiver<T> extends BaseReceiver<T> implements Sleeper {
  protected readonly channel: SharedChannel<T>;
  protected readonly memory: Memory;
  protected readonly words: Int32Array;
  protected readonly wire: Wire<T>;
  /** The version at which this handle was last seen not to be revoked. */
  protected version: number;
  private readonly droppedBefore: number;
  /** `dropped` as the handle closed. The count may be another's from then on. */
  private droppedInAll: number | undefined = undefined;
  private isCut = false;

  /** `line` is this handle's own, unless receivers compete. `memo` is from its token. */
  constructor(
    readonly seat: Seat<T>,
    memo?: readonly number[],
    line: Line = seat.channel.lines[Side.Receiver],
  ) {
    super(line);
    this.channel = seat.channel;
    this.memory = seat.channel.memory;
    this.words = seat.channel.words;
    this.wire = seat.channel.wire;
    this.version = seat.version;
    this.droppedBefore = memo?.[0] ?? this.drops();
  }

  /**
   * Makes the queue refuse all further sends, in one atomic step with respect to each of them. A
   * receiver does so before it trusts that a closed channel is drained.
   */
  protected abstract cut(): void;

  get capacity(): number {
    return this.channel.spec.capacity;
  }

  get dropped(): number {
    return this.droppedInAll ?? this.drops() - this.droppedBefore;
  }

  transfer(): Token<this> {
    return tokenFor(this, false);
  }

  memo(): number[] {
    return [this.droppedBefore];
  }

  gateFor(line: Line): Gate {
    if (line === this.line) return this.channel.gate(GateNumber.Message);
    // Once sealed, `closed()` waits for the messages to be taken, just as a sender would.
    return this.channel.gate(this.seat.isSealed ? GateNumber.Room : GateNumber.Closure);
  }

  raiseFlag(_gate: Gate): void {}

  closedError(): ClosedError {
    return this.seat.closedError();
  }

  /** The running count that `dropped` is measured on. */
  protected drops(): number {
    return this.channel.dropsAt(Header.Dropped);
  }

  protected tidy(..._dead: Parameters<Tidy>): void {}

  /** Catches up with the seats. */
  protected refresh(): void {
    this.seat.refresh((...dead) => this.tidy(...dead));
    if (this.isCut || !this.seat.isSealed) return;
    this.cut();
    this.isCut = true;
  }

  /** Throws if this handle was revoked. Call it whenever the version differs. */
  protected check(): void {
    this.refresh();
    if (this.seat.isRevoked) throw this.seat.closedError();
    this.version = this.seat.version;
  }

  /** What `pop` does when it finds no message and none is being written. */
  protected nothing(): typeof EMPTY {
    if (this.seat.isSealed) throw this.seat.closedError();
    return EMPTY;
  }

  /** A seat for a clone. */
  protected cloneSeat(fill?: (seat: Seat<T>) => void): Seat<T> {
    this.assertOpen();
    this.check();
    return this.seat.clone(fill);
  }

  protected get label(): string {
    return `Receiver<${this.channel.spec.topology}, shared>`;
  }

  protected get isFinished(): boolean {
    this.refresh();
    return this.seat.isRevoked || (this.seat.isSealed && this.length === 0);
  }

  protected closureLine(): Line {
    return new SharedLine('sleep');
  }

  protected refuseSends(): void {
    this.refresh();
    if (this.seat.isRevoked) return;
    needStack();
    Atomics.store(this.words, Header.Sealed, 1);
    announce(this.words);
    this.refresh();
  }

  protected leave(closure: Closure): void {
    const { dropped } = this;
    this.seat.leave(closure);
    this.droppedInAll = dropped;
  }
}
