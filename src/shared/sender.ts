import type { Memory } from '../codec/io/memory.js';
import type { Wire } from '../codec/types.js';
import type { ClosedError } from '../core/errors.js';
import type { Closure } from '../core/handle.js';
import type { Line } from '../core/line.js';
import { BaseSender } from '../core/sender.js';
import type { SharedChannel } from './channel.js';
import { GateNumber, Header, Side } from './layout.js';
import type { Seat, Tidy } from './ownership/seat.js';
import type { Token } from './ownership/token.js';
import { tokenFor } from './ownership/transfer.js';
import { makeDueTries } from './ownership/tries.js';
import type { Gate } from './waiting/gate.js';
import { SharedLine, type Sleeper } from './waiting/line.js';

// Every call on a shared handle starts by comparing `Header.Version` with the version it last saw,
// in a plain read. That read may be stale only while it races with the change, when either answer is
// right. Before a thread sleeps it has armed a gate with an atomic, which orders the read.

/** What every sender in shared memory has. */
export abstract class SharedSender<T> extends BaseSender<T> implements Sleeper {
  protected readonly channel: SharedChannel<T>;
  protected readonly memory: Memory;
  protected readonly words: Int32Array;
  protected readonly wire: Wire<T>;
  protected readonly maxMessageBytes: number;
  /** The version at which the channel was last seen open. */
  protected version: number;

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

  override isWorthRetrying(size: number): boolean {
    return this.words[Header.Version] !== this.version || this.hasRoom(size);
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
    this.recheck();
    return size;
  }

  /** Follows a getter on the value, which may have used this very handle, even closed or revoked it. */
  protected recheck(): void {
    this.assertOpen();
    if (this.words[Header.Version] === this.version) return;
    this.refresh();
    if (!this.seat.isOwned) throw this.seat.closedError();
  }

  closedError(): ClosedError {
    this.refresh();
    return this.seat.closedError();
  }

  protected accepts(size: number): boolean {
    return this.channel.spec.drops || this.hasRoom(size);
  }

  /** Whether a message of `size` bytes might fit now. */
  protected hasRoom(_size: number): boolean {
    return true;
  }

  /** What `push` does when there is no room for `size` bytes. */
  protected whenFull(size: number): boolean {
    if (this.seat.isSealed) throw this.seat.closedError();
    makeDueTries();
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
    return new SharedLine('sleep');
  }

  protected leave(closure: Closure): void {
    this.seat.leave(closure);
  }
}
