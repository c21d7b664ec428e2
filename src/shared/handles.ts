import type { Memory } from '../codec/memory.js';
import type { Wire } from '../codec/types.js';
import { ClosedError } from '../core/errors.js';
import type { Closure, Handle } from '../core/handle.js';
import type { Line } from '../core/line.js';
import { BaseReceiver } from '../core/receiver.js';
import { BaseSender } from '../core/sender.js';
import { EMPTY } from '../core/types.js';
import type { SharedChannel } from './channel.js';
import type { Gate } from './gate.js';
import { GateNumber, Header, Side } from './layout.js';
import { SharedLine, type Sleeper } from './line.js';
import { announce } from './release.js';
import type { Seat, Tidy } from './seat.js';
import { LAYOUT, lineages, type Token, type TokenData } from './token.js';

// Every call on a shared handle starts by comparing `Header.Version` with the version it last saw,
// in a plain read. That read may be stale only while it races with the change, when either answer is
// right. Before a thread sleeps it has armed a gate with an atomic, which orders the read.

export abstract class SharedSender<T> extends BaseSender<T> implements Sleeper {
  protected readonly channel: SharedChannel<T>;
  protected readonly memory: Memory;
  protected readonly words: Int32Array;
  protected readonly wire: Wire<T>;
  protected readonly maxMessageBytes: number;
  /** The version at which the channel was last seen open. */
  protected version: number;
  private refusedSize = 0;

  constructor(readonly seat: Seat<T>) {
    super(seat.channel.lines[Side.Sender]);
    this.channel = seat.channel;
    this.memory = seat.channel.memory;
    this.words = seat.channel.words;
    this.wire = seat.channel.wire;
    this.maxMessageBytes = seat.channel.spec.maxMessageBytes;
    this.version = seat.version;
  }

  get capacity(): number {
    return this.channel.spec.capacity;
  }

  transfer(): Token<this> {
    return tokenFor(this, false);
  }

  memo(): number[] {
    return [];
  }

  override isWorthRetrying(): boolean {
    return this.words[Header.Version] !== this.version || this.hasRoom(this.refusedSize);
  }

  gateFor(line: Line): Gate {
    return this.channel.gate(line === this.line ? GateNumber.Room : GateNumber.Closure);
  }

  raiseFlag(_gate: Gate): void {}

  protected tidy(..._dead: Parameters<Tidy>): void {}

  /** Catches up with the seats. Returns whether they had changed. */
  protected refresh(): boolean {
    return this.seat.refresh((...dead) => this.tidy(...dead));
  }

  /** Throws if no send can succeed. Call it whenever the version differs. */
  protected check(): void {
    if (this.isFinished) throw this.seat.closedError();
    this.version = this.seat.version;
  }

  /** Checks the channel and `value`, and returns its size. Read the queue's state only afterwards. */
  protected measure(value: T): number {
    if (this.words[Header.Version] !== this.version) this.check();
    const size = this.wire.measure(value, this.maxMessageBytes);
    // A getter on the value may have used this very handle, even closed it.
    this.assertOpen();
    return size;
  }

  closedError(): ClosedError {
    this.refresh();
    return this.seat.closedError();
  }

  /** Whether a message of `size` bytes might fit now. */
  protected hasRoom(_size: number): boolean {
    return true;
  }

  /** What `push` does when there is no room for `size` bytes. */
  protected whenFull(size: number): boolean {
    this.refusedSize = size;
    if (!this.channel.spec.drops) return false;
    this.channel.countDrop(Header.Dropped);
    return true;
  }

  /** A seat for a clone. */
  protected cloneSeat(fill?: (seat: Seat<T>) => void): Seat<T> {
    this.assertOpen();
    this.refresh();
    if (this.seat.isRevoked) throw this.seat.closedError();
    return this.seat.clone(fill);
  }

  protected get label(): string {
    return `Sender<${this.channel.spec.topology}, shared>`;
  }

  protected get isFinished(): boolean {
    this.refresh();
    return this.seat.isSealed || this.seat.isRevoked;
  }

  protected closureLine(): Line {
    return new SharedLine();
  }

  protected leave(closure: Closure): void {
    this.seat.leave(closure);
  }
}

export abstract class SharedReceiver<T> extends BaseReceiver<T> implements Sleeper {
  protected readonly channel: SharedChannel<T>;
  protected readonly memory: Memory;
  protected readonly words: Int32Array;
  protected readonly wire: Wire<T>;
  /** The version at which this handle was last seen not to be revoked. */
  protected version: number;
  private readonly droppedBefore: number;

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
    return this.drops() - this.droppedBefore;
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

  /** The running count that `dropped` is measured on. */
  protected drops(): number {
    return this.channel.dropsAt(Header.Dropped);
  }

  protected tidy(..._dead: Parameters<Tidy>): void {}

  /** Catches up with the seats. */
  protected refresh(): void {
    if (this.seat.refresh((...dead) => this.tidy(...dead)) && this.seat.isSealed) this.cut();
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
    return new SharedLine();
  }

  protected refuseSends(): void {
    this.refresh();
    if (this.seat.isRevoked) return;
    Atomics.store(this.words, Header.Sealed, 1);
    announce(this.words);
    this.refresh();
  }

  protected leave(closure: Closure): void {
    this.seat.leave(closure);
  }
}

export type SharedHandle = Handle & Pick<SharedSender<unknown>, 'seat' | 'memo'>;

/** Gives up `handle` for a token. See `Seat.transfer` for `isNested`. */
export function tokenFor<H extends SharedHandle>(handle: H, isNested: boolean): Token<H> {
  handle.assertOpen();
  const { channel, side, index } = handle.seat;
  const moved = (): ClosedError => new ClosedError('This handle was transferred');
  return handle.giveUp(moved, () => {
    const id = channel.identify();
    channel.release();
    const lineage = handle.seat.lineage();
    const token: TokenData = {
      ringwayToken: LAYOUT,
      buffer: channel.memory.buffer as SharedArrayBuffer,
      id,
      spec: channel.spec,
      side,
      index,
      memo: handle.memo(),
      ticket: handle.seat.transfer(isNested),
    };
    if (lineage.length > 0) lineages.set(token, lineage);
    return token as unknown as Token<H>;
  });
}
