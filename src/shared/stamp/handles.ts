import { isScalar, Scalar, scalarError } from '../../codec/scalar.js';
import type { Wire } from '../../codec/types.js';
import type { Line } from '../../core/line.js';
import { checked, withUnsent } from '../../core/sender.js';
import { type EMPTY, isEmpty } from '../../core/types.js';
import { FillingReceiver } from '../fill.js';
import { Header, Side } from '../layout.js';
import type { Seat } from '../ownership/seat.js';
import { makeDueTries } from '../ownership/tries.js';
import { SharedSender } from '../sender.js';
import type { Spec } from '../spec.js';
import type { Gate } from '../waiting/gate.js';
import { StampReader } from './reader.js';
import { StampRing, StampWord } from './ring.js';
import { Claim, StampWriter } from './writer.js';

export function stampRingWords(spec: Spec, wire: Wire<unknown>): number {
  return StampRing.words(spec, wire.scalar);
}

function ringOf<T>({ channel }: Seat<T>): StampRing {
  return new StampRing(channel, channel.body, channel.wire.scalar);
}

function hasPins<T>({ channel }: Seat<T>): boolean {
  return channel.spec.topology === 'mpmc' && channel.wire.scalar === Scalar.None;
}

function readerOf<T>(seat: Seat<T>): StampReader<T> {
  return new StampReader(
    ringOf(seat),
    seat.channel.wire,
    hasPins(seat) ? seat.offset + StampWord.Pin : 0,
  );
}

/** A sender on a channel that is one stamp ring. */
export class StampSender<T> extends SharedSender<T> {
  protected readonly writer: StampWriter;

  constructor(seat: Seat<T>) {
    super(seat);
    this.writer = new StampWriter(ringOf(seat), seat, hasPins(seat));
  }

  get length(): number {
    this.refresh();
    return this.seat.held[Side.Receiver].length === 0 ? 0 : this.writer.ring.usage().length;
  }

  override get isFull(): boolean {
    return this.length > 0 && this.writer.ring.usage().isFull;
  }

  // The fast path again, for this class alone: see `Handle`.
  override trySend(value: T): boolean {
    if (this.refusal !== undefined || this.line.first !== null) return this.trySendInFull(value);
    try {
      return this.push(checked(value));
    } catch (error) {
      throw withUnsent(error, [value]);
    }
  }

  push(value: T): boolean {
    const { kind } = this.writer.ring.slots;
    if (this.words[Header.Version] !== this.version) this.check();
    let size = 0;
    if (kind === Scalar.None) {
      size = this.wire.measure(value, this.maxMessageBytes);
      this.recheck();
    } else if (!isScalar(kind, value)) {
      throw scalarError(kind, value);
    }
    const claim = this.writer.send(this.wire, value, size);
    return claim === Claim.Taken || this.unclaimed(claim, size);
  }

  clone(): this {
    return new StampSender(this.cloneSeat()) as this;
  }

  override raiseFlag(gate: Gate): void {
    this.writer.ring.rewriteFor(gate);
  }

  protected override hasRoom(size: number): boolean {
    return this.writer.look(size) !== Claim.Full;
  }

  protected override tidy(side: Side, seat: number, id: number): void {
    if (side === Side.Sender) this.writer.ring.voidClaim(seat, id);
  }

  private unclaimed(claim: Claim, size: number): boolean {
    if (claim === Claim.Sealed) throw this.closedError();
    return this.whenFull(size);
  }
}

/** A receiver from a stamp ring: by default, the one that is its channel's whole body. */
export class StampReceiver<T> extends FillingReceiver<T> {
  constructor(
    seat: Seat<T>,
    memo?: readonly number[],
    protected readonly reader: StampReader<T> = readerOf(seat),
    line?: Line,
  ) {
    super(seat, memo, line);
  }

  get length(): number {
    if (this.refusal !== undefined) return 0;
    this.refresh();
    return this.reader.ring.usage().length;
  }

  override get isFull(): boolean {
    return this.length > 0 && this.reader.ring.usage().isFull;
  }

  // The fast path again, for this class alone: see `Handle`.
  override tryRecv(): T | typeof EMPTY {
    const isClear = this.refusal === undefined && this.line.first === null;
    return isClear && this.postponed === undefined ? this.pop() : this.tryRecvInFull();
  }

  pop(): T | typeof EMPTY {
    if (this.words[Header.Version] !== this.version) this.check();
    const value = this.reader.pop();
    if (!isEmpty(value)) return value;
    if (this.reader.isAtEnd) throw this.seat.closedError();
    makeDueTries();
    return value;
  }

  override raiseFlag(gate: Gate): void {
    this.reader.ring.rewriteFor(gate);
  }

  protected override hasValue(): boolean {
    return this.reader.hasMessage();
  }

  protected cut(): void {
    this.reader.ring.cut();
  }

  protected override tidy(side: Side, seat: number, id: number): void {
    if (side === Side.Sender) this.reader.ring.voidClaim(seat, id);
  }
}
