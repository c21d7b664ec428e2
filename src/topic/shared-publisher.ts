import { withUnsent } from '../core/sender.js';
import { Header, Side } from '../shared/layout.js';
import { SharedSender } from '../shared/sender.js';
import { Claim, StampWriter } from '../shared/stamp/writer.js';
import {
  editionOf,
  mailboxOf,
  type Notice,
  readNotice,
  TopicWord,
  tidyMailboxes,
} from './board.js';
import { EnvelopeWriter, Label, MAX_ENVELOPE_BYTES } from './envelope.js';
import { checkTopic, type Envelope, Routes, topicOf } from './subscriptions.js';

/** A receiver as a sender knows it. */
interface Subscriber extends Notice {
  readonly edition: number;
  readonly writer: StampWriter;
  readonly droppedAt: number;
}

/** The sending end of the channel that `board.ts` describes. */
export class SharedPublisher extends SharedSender<Envelope> {
  private readonly envelopes = new EnvelopeWriter(this.wire);
  /** By seat number. */
  private subscribers = new Map<number, Subscriber>();
  /** The version that `subscribers` are from. */
  private routedAt = this.seat.version;
  private readonly routes = new Routes((topic) => ({
    label: new Label(topic),
    subscribers: [...this.subscribers.values()].filter((each) => each.subscriptions.matches(topic)),
  }));

  get length(): number {
    this.refresh();
    return Math.max(
      0,
      ...[...this.subscribers.values()].map((each) => each.writer.ring.usage().length),
    );
  }

  override get isFull(): boolean {
    return false;
  }

  publish(topic: string, value: unknown): number {
    try {
      this.assertOpen();
      return this.deliver(checkTopic(topic), value);
    } catch (error) {
      throw withUnsent(error, [{ topic, value }]);
    }
  }

  push(message: Envelope): boolean {
    if (this.words[Header.Version] !== this.version) this.check();
    this.deliver(topicOf(message), message.value);
    return true;
  }

  clone(): this {
    return new SharedPublisher(this.cloneSeat()) as this;
  }

  protected override refresh(): boolean {
    const hasChanged = super.refresh();
    if (this.routedAt === this.seat.version) return hasChanged;
    const held = this.seat.held[Side.Receiver];
    this.subscribers = new Map(held.map((index) => [index, this.subscriberAt(index)]));
    this.routes.clear();
    this.routedAt = this.seat.version;
    return hasChanged;
  }

  protected override tidy(side: Side, seat: number, id: number): void {
    tidyMailboxes(this.channel, side, seat, id);
  }

  private deliver(topic: string, value: unknown): number {
    const { envelopes } = this;
    if (this.words[Header.Version] !== this.version) this.check();
    const valueSize = this.wire.measure(value as never, this.maxMessageBytes - MAX_ENVELOPE_BYTES);
    this.recheck();
    const { label, subscribers } = this.routes.get(topic);
    const size = label.bytes + valueSize;
    envelopes.label = label;
    let taken = 0;
    let full = 0;
    for (let i = 0; i < subscribers.length; i++) {
      const { addressee, writer, droppedAt } = subscribers[i];
      envelopes.addressee = addressee;
      let claim: Claim;
      try {
        claim = writer.send(envelopes, value, size);
        if (claim === Claim.Sealed && taken + full === 0) throw this.closedError();
      } catch (error) {
        // Once one mailbox has it, the send has succeeded, and for the others it is a drop.
        if (taken + full === 0) throw error;
        claim = Claim.Full;
      }
      if (claim === Claim.Taken) {
        taken++;
      } else {
        full++;
        // Not by a call, which could fail with the message sent.
        Atomics.add(this.memory.i64, droppedAt / 2, 1n);
      }
    }
    return taken;
  }

  private subscriberAt(index: number): Subscriber {
    const { channel } = this;
    const known = this.subscribers.get(index);
    const edition = editionOf(channel, index);
    if (known?.edition === edition) return known;
    const { addressee, subscriptions } = readNotice(channel, index);
    return {
      addressee,
      subscriptions,
      edition,
      writer: known?.writer ?? new StampWriter(mailboxOf(channel, index), this.seat, false),
      droppedAt: channel.seatAt(Side.Receiver, index) + TopicWord.Dropped,
    };
  }
}
