import type { Line } from '../core/line.js';
import { type EMPTY, isEmpty } from '../core/types.js';
import type { Gate } from '../shared/gate.js';
import { Header, type Side } from '../shared/layout.js';
import { SharedLine } from '../shared/line.js';
import { SharedReceiver } from '../shared/receiver.js';
import { issueTicket, type Seat } from '../shared/seat.js';
import { StampReader } from '../shared/stamp-reader.js';
import { mailboxOf, type Notice, post, readNotice, TopicWord, tidyMailboxes } from './board.js';
import { EnvelopeReader } from './envelope.js';
import type { Envelope, Subscriptions } from './subscriptions.js';

/** A receiving end of the channel that `board.ts` describes. */
export class SharedSubscriber extends SharedReceiver<Envelope> {
  private notice: Notice;
  private readonly reader: StampReader<Envelope | undefined>;

  constructor(seat: Seat<Envelope>, memo?: readonly number[]) {
    super(seat, memo, new SharedLine());
    this.notice = readNotice(this.channel, seat.index);
    this.reader = this.readerFor(seat, this.notice.addressee);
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
  override tryRecv(): Envelope | typeof EMPTY {
    const isClear = this.refusal === undefined && this.line.first === null;
    return isClear && this.postponed === undefined ? this.pop() : this.tryRecvInFull();
  }

  pop(): Envelope | typeof EMPTY {
    if (this.words[Header.Version] !== this.version) this.check();
    let message = this.reader.pop();
    while (message === undefined) message = this.reader.pop();
    if (isEmpty(message) && this.reader.isAtEnd) throw this.seat.closedError();
    return message;
  }

  subscribe(...topics: string[]): void {
    this.change(this.notice.subscriptions.withTopics(topics));
  }

  subscribePattern(...patterns: string[]): void {
    this.change(this.notice.subscriptions.withPatterns(patterns));
  }

  unsubscribe(...topics: string[]): void {
    if (!this.isClosed) this.change(this.notice.subscriptions.without(topics));
  }

  clone(): this {
    const addressee = issueTicket(this.words);
    let dropped = 0;
    const seat = this.cloneSeat((reserved) => {
      const leftovers = this.readerFor(reserved, addressee);
      while (!isEmpty(leftovers.pop())) {}
      dropped = this.channel.dropsAt(reserved.offset + TopicWord.Dropped);
      post(this.channel, reserved.index, { ...this.notice, addressee });
    });
    return new SharedSubscriber(seat, [dropped]) as this;
  }

  override gateFor(line: Line): Gate {
    return line === this.line ? this.reader.ring.message : super.gateFor(line);
  }

  override raiseFlag(gate: Gate): void {
    this.reader.ring.rewriteFor(gate);
  }

  protected override drops(): number {
    return this.channel.dropsAt(this.seat.offset + TopicWord.Dropped);
  }

  protected cut(): void {
    this.reader.ring.cut();
  }

  protected override tidy(side: Side, seat: number, id: number): void {
    tidyMailboxes(this.channel, side, seat, id);
  }

  private readerFor(
    { index }: Seat<Envelope>,
    addressee: number,
  ): StampReader<Envelope | undefined> {
    return new StampReader(
      mailboxOf(this.channel, index),
      new EnvelopeReader(this.wire, addressee),
      0,
    );
  }

  private change(subscriptions: Subscriptions): void {
    this.assertOpen();
    this.check();
    const notice = { ...this.notice, subscriptions };
    post(this.channel, this.seat.index, notice);
    this.notice = notice;
    Atomics.add(this.words, Header.Version, 1);
  }
}
