import type { Memory } from '../codec/memory.js';
import { Scalar } from '../codec/scalar.js';
import type { Wire } from '../codec/types.js';
import { EncodeError } from '../core/errors.js';
import { align } from '../shared/layout.js';
import type { Envelope } from './subscriptions.js';

const enum Head {
  /** The addressee and the topic's length, a word each. */
  Bytes = 8,
  MaxTopicLength = 1024,
}

/** The most that an envelope adds to its value. */
export const MAX_ENVELOPE_BYTES = 2056;

/**
 * A message in a mailbox: its addressee, its topic in UTF-16, and its value through the channel's
 * codec. Reading one that was meant for another gives `undefined`.
 */
export class EnvelopeWire implements Wire<Envelope | undefined> {
  readonly scalar = Scalar.None;
  /** The last topic read. Topics repeat, and comparing is cheaper than making a string. */
  private topic = '';

  constructor(
    private readonly inner: Wire<unknown>,
    public addressee: number,
  ) {}

  measure({ topic, value }: Envelope, limit: number): number {
    if (topic.length > Head.MaxTopicLength) {
      throw new EncodeError(
        `a topic on a shared channel has at most ${Head.MaxTopicLength} characters`,
        'topic',
      );
    }
    return headSize(topic.length) + this.inner.measure(value, limit);
  }

  write({ topic, value }: Envelope, memory: Memory, offset: number, size: number): void {
    memory.i32[offset >> 2] = this.addressee;
    memory.i32[(offset >> 2) + 1] = topic.length;
    const first = (offset + Head.Bytes) >> 1;
    for (let i = 0; i < topic.length; i++) memory.u16[first + i] = topic.charCodeAt(i);
    const head = headSize(topic.length);
    this.inner.write(value, memory, offset + head, size - head);
  }

  read(memory: Memory, offset: number, size: number): Envelope | undefined {
    if (memory.i32[offset >> 2] !== this.addressee) return undefined;
    const length = memory.i32[(offset >> 2) + 1];
    const topic = this.readTopic(memory.u16, (offset + Head.Bytes) >> 1, length);
    const head = headSize(length);
    return { topic, value: this.inner.read(memory, offset + head, size - head) };
  }

  private readTopic(units: Uint16Array, first: number, length: number): string {
    let isSame = length === this.topic.length;
    for (let i = 0; isSame && i < length; i++)
      isSame = units[first + i] === this.topic.charCodeAt(i);
    if (!isSame)
      this.topic = String.fromCharCode.apply(null, units.subarray(first, first + length) as never);
    return this.topic;
  }
}

function headSize(topicLength: number): number {
  return Head.Bytes + align(2 * topicLength);
}
