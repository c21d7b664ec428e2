import { Scalar } from '../codec/scalar.js';
import type { Line } from '../core/line.js';
import { type EMPTY, isEmpty } from '../core/types.js';
import { Header, type Side } from '../shared/layout.js';
import { issueTicket, type Seat } from '../shared/ownership/seat.js';
import { StampReceiver } from '../shared/stamp/handles.js';
import { StampReader } from '../shared/stamp/reader.js';
import type { Gate } from '../shared/waiting/gate.js';
import { SharedLine } from '../shared/waiting/line.js';
import { mailboxOf, type Notice, post, readNotice, TopicWord, tidyMailboxes } from './board.js';
import { EnvelopeReader, STRAY } from './envelope.js';
import type { Envelope, Subscriptions } from './subscriptions.js';

/** A receiving end of the channel that `board.ts` describes. */
export class SharedSubscriber extends StampReceiver<Envelope> {
  private notice: Notice;

  constructor(seat: Seat<Envelope>, memo?: readonly number[]) {
    const notice = readNotice(seat.channel, seat.index);
    super(seat, memo, readerFor(seat, notice.addressee), new SharedLine(seat.channel.spec.wait));
    this.notice = notice;
  }

  override pop(): Envelope | typeof EMPTY {
    let message = super.pop();
    while (message === STRAY) message = super.pop();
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
      const leftovers = readerFor(reserved, addressee);
      while (!isEmpty(leftovers.pop())) {}
      dropped = this.channel.dropsAt(reserved.offset + TopicWord.Dropped);
      post(this.channel, reserved.index, { ...this.notice, addressee });
    });
    return new SharedSubscriber(seat, [dropped]) as this;
  }

  override gateFor(line: Line): Gate {
    return line === this.line ? this.reader.ring.message : super.gateFor(line);
  }

  protected override hasValue(): boolean {
    while (this.reader.hasMessage()) {
      if (this.reader.firstWord() === this.notice.addressee) return true;
      this.reader.pop();
    }
    return false;
  }

  /** The codec is that of the values, but each comes in an envelope. */
  protected override get scalar(): Scalar {
    return Scalar.None;
  }

  protected override drops(): number {
    return this.channel.dropsAt(this.seat.offset + TopicWord.Dropped);
  }

  protected override tidy(side: Side, seat: number, id: number): void {
    tidyMailboxes(this.channel, side, seat, id);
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

function readerFor({ channel, index }: Seat<Envelope>, addressee: number): StampReader<Envelope> {
  return new StampReader(mailboxOf(channel, index), new EnvelopeReader(channel.wire, addressee), 0);
}
