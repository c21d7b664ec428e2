import { Scalar } from '../codec/scalar.js';
import type { SharedChannel } from '../shared/channel.js';
import { GateNumber, Side } from '../shared/layout.js';
import type { Spec } from '../shared/spec.js';
import { StampRing, StampWord } from '../shared/stamp/ring.js';
import { Subscriptions } from './subscriptions.js';

// Topics between threads. For each receiver's seat the body holds
//
//   pages     two copies of its subscriptions, as text        that receiver writes; senders read
//   mailbox   a stamp ring with one receiver
//
// A receiver writes the page that is not in use, moves its `Edition` on, and then the channel's
// version. A sender reads a page only when the version has moved, and again if the edition moved
// while it read. So neither waits for the other, and a death in mid-write leaves the old page.
//
// A mailbox outlives its receiver. Each message names the receiver that it was meant for, so the
// seat's next holder can skip one from a sender who had not yet seen the change.

/** From the start of a receiver's seat. */
export const enum TopicWord {
  Edition = 16,
  /** A 64-bit count of the messages that the mailbox had no room for. */
  Dropped = 18,
}

const enum Page {
  /** The most UTF-16 code units in a receiver's subscriptions, written as JSON. */
  Units = 65536,
  /** The text starts here, after a line for its length. */
  Text = 32,
  Words = Text + Units / 2,
}

/** What a receiver has posted. */
export interface Notice {
  /** Tells this receiver from other holders of the seat. */
  readonly addressee: number;
  readonly subscriptions: Subscriptions;
}

function seatWords(spec: Spec): number {
  return 2 * Page.Words + StampRing.words(spec, Scalar.None);
}

export function topicWords(spec: Spec): number {
  return spec.seats[Side.Receiver] * seatWords(spec);
}

function pageAt(channel: SharedChannel, index: number, edition: number): number {
  return channel.body + index * seatWords(channel.spec) + (edition & 1) * Page.Words;
}

export function mailboxOf(channel: SharedChannel, index: number): StampRing {
  const offset = pageAt(channel, index, 0) + 2 * Page.Words;
  return new StampRing(channel, offset, Scalar.None, channel.gate(GateNumber.Count + index));
}

export function editionOf(channel: SharedChannel, index: number): number {
  return Atomics.load(channel.words, channel.seatAt(Side.Receiver, index) + TopicWord.Edition);
}

export function post(
  channel: SharedChannel,
  index: number,
  { addressee, subscriptions }: Notice,
): void {
  const text = JSON.stringify([addressee, subscriptions.topics, subscriptions.patterns]);
  if (text.length > Page.Units) {
    throw new RangeError(
      `A shared receiver's subscriptions are limited to ${Page.Units} characters in all`,
    );
  }
  const edition = editionOf(channel, index) + 1;
  const page = pageAt(channel, index, edition);
  const units = channel.memory.u16.subarray(2 * (page + Page.Text));
  for (let i = 0; i < text.length; i++) units[i] = text.charCodeAt(i);
  channel.words[page] = text.length;
  Atomics.exchange(
    channel.words,
    channel.seatAt(Side.Receiver, index) + TopicWord.Edition,
    edition,
  );
}

export function readNotice(channel: SharedChannel, index: number): Notice {
  for (;;) {
    const edition = editionOf(channel, index);
    const page = pageAt(channel, index, edition);
    const start = 2 * (page + Page.Text);
    const units = channel.memory.u16.slice(start, start + channel.words[page]);
    // A write, where a load would do on x86, so that no processor can move the copy past it.
    const editionAt = channel.seatAt(Side.Receiver, index) + TopicWord.Edition;
    if (Atomics.or(channel.words, editionAt, 0) !== edition) continue;
    const text = Array.from(units, (unit) => String.fromCharCode(unit)).join('');
    const [addressee, topics, patterns] = text === '' ? [0] : JSON.parse(text);
    return { addressee, subscriptions: new Subscriptions(topics, patterns) };
  }
}

/** Voids the claim, if any, that a dead sender had in a mailbox. */
export function tidyMailboxes(channel: SharedChannel, side: Side, seat: number, id: number): void {
  if (side !== Side.Sender) return;
  const offset = Atomics.load(channel.words, seat + StampWord.ClaimRing);
  if (offset !== 0)
    mailboxOf(channel, Math.floor((offset - channel.body) / seatWords(channel.spec))).voidClaim(
      seat,
      id,
    );
}
