import type { Memory } from '../codec/io/memory.js';
import type { Wire } from '../codec/types.js';
import { EncodeError } from '../core/errors.js';
import { align } from '../shared/layout.js';
import type { Envelope } from './subscriptions.js';

const enum Head {
  /** The addressee and the topic's length, a word each. */
  Words = 2,
  MaxTopicLength = 1024,
}

/** The most that an envelope adds to its value. */
export const MAX_ENVELOPE_BYTES = 2056;

/** A topic, and the words that stand for it in a message: its length, then its UTF-16, padded. */
export class Label {
  readonly words: number[];
  /** The size of an envelope with this topic, up to its value. */
  readonly bytes: number;

  constructor(readonly topic: string) {
    if (topic.length > Head.MaxTopicLength) {
      throw new EncodeError(
        `a topic on a shared channel has at most ${Head.MaxTopicLength} characters`,
        'topic',
      );
    }
    this.bytes = 4 * Head.Words + align(2 * topic.length);
    this.words = [topic.length];
    for (let i = 0; i < topic.length; i += 2) {
      this.words.push(topic.charCodeAt(i) | (topic.charCodeAt(i + 1) << 16));
    }
  }

  static read(words: Int32Array, at: number): Label {
    const unit = (_: unknown, i: number): number => words[at + 1 + (i >> 1)] >>> (16 * (i & 1));
    return new Label(String.fromCharCode(...Array.from({ length: words[at] }, unit)));
  }

  isAt(words: Int32Array, at: number): boolean {
    for (let i = 0; i < this.words.length; i++) if (words[at + i] !== this.words[i]) return false;
    return true;
  }
}

/** A sender's side of a message in a mailbox: its addressee, its label, and its value. */
export class EnvelopeWriter {
  // Set before each `write`, which saves an object for each mailbox.
  addressee = 0;
  label = new Label('');

  constructor(private readonly inner: Wire<unknown>) {}

  write(value: unknown, memory: Memory, offset: number, size: number): void {
    const { words, bytes } = this.label;
    const { i32 } = memory;
    const at = offset >> 2;
    i32[at] = this.addressee;
    for (let i = 0; i < words.length; i++) i32[at + 1 + i] = words[i];
    this.inner.write(value, memory, offset + bytes, size - bytes);
  }
}

const enum Recent {
  Labels = 64,
}

/** What a message that was meant for another receiver reads as. */
export const STRAY: Envelope = { topic: '', value: undefined };

/** A receiver's side of it. */
export class EnvelopeReader {
  /** Topics repeat, and comparing words is cheaper than making a string. */
  private readonly recent = new Array<Label>(Recent.Labels).fill(new Label(''));

  constructor(
    private readonly inner: Wire<unknown>,
    private readonly addressee: number,
  ) {}

  read(memory: Memory, offset: number, size: number): Envelope {
    const { i32 } = memory;
    if (i32[offset >> 2] !== this.addressee) return STRAY;
    const { topic, bytes } = this.labelAt(i32, (offset >> 2) + 1);
    return { topic, value: this.inner.read(memory, offset + bytes, size - bytes) };
  }

  private labelAt(words: Int32Array, at: number): Label {
    // Topics with a common prefix differ at the end.
    const last = words[at + ((words[at] + 1) >> 1)];
    const slot = (Math.imul(last ^ words[at], 0x9e3779b1) >>> 16) % Recent.Labels;
    if (!this.recent[slot].isAt(words, at)) this.recent[slot] = Label.read(words, at);
    return this.recent[slot];
  }
}
