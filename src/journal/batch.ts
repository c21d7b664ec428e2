import { encodeError, sizeOf } from '../bus/encoding.js';
import { type Codec, MessageTooLargeError } from '../index.js';
import { crcOfPair, crcOfRange } from './crc.js';
import { Frame, frameSize } from './format.js';

const enum Size {
  Initial = 16 * 1024,
  /** A batch of this many bytes takes no more records. */
  Full = 1024 * 1024,
  /** A buffer that one large record grew past this is not used again. */
  Huge = 4 * Size.Full,
}

/** Records on their way to the file, and their values, to give back if they never get there. */
export class Batch {
  values: unknown[] = [];
  private size = 0;
  private buffer = new ArrayBuffer(Size.Initial);
  private view = new DataView(this.buffer);

  get isFull(): boolean {
    return this.size >= Size.Full;
  }

  get bytes(): Uint8Array {
    return new Uint8Array(this.buffer, 0, this.size);
  }

  /** Adds `value` as record `index`, or throws and adds nothing. */
  add(value: unknown, index: number, codec: Codec<unknown>): void {
    const at = this.size;
    let length: number;
    try {
      length = checkLength(sizeOf(value, codec));
      const end = at + frameSize(length);
      if (end > this.buffer.byteLength) this.resize(Math.max(end, 2 * this.buffer.byteLength));
      codec.write(value, new Uint8Array(this.buffer, at + Frame.ValueAt, length));
    } catch (cause) {
      throw encodeError(cause);
    }
    this.size = this.frame(at, length, index);
    this.values.push(value);
  }

  /** Numbers the records from `index` instead, for another file. No value is encoded again. */
  renumber(index: number): void {
    for (let at = 0, next = index; at < this.size; next++) {
      at = this.frame(at, this.view.getInt32(at, true), next);
    }
  }

  /** Empties the batch. The buffer goes back to zeros, which are the padding of later records. */
  clear(): void {
    const used = this.bytes;
    this.values = [];
    this.size = 0;
    if (this.buffer.byteLength > Size.Huge) this.resize(Size.Initial);
    else used.fill(0);
  }

  /** Writes what surrounds the value of the record that starts `at`, and returns where it ends. */
  private frame(at: number, length: number, index: number): number {
    const { view } = this;
    const checksumAt = at + frameSize(length) - Frame.ChecksumSize;
    view.setInt32(at, length, true);
    view.setInt32(at + Frame.CheckAt, crcOfPair(length, index), true);
    view.setInt32(checksumAt, crcOfRange(view, at, checksumAt), true);
    return checksumAt + Frame.ChecksumSize;
  }

  private resize(capacity: number): void {
    const { bytes } = this;
    this.buffer = new ArrayBuffer(capacity);
    this.view = new DataView(this.buffer);
    this.bytes.set(bytes);
  }
}

function checkLength(length: number): number {
  if (length <= Frame.MaxLength) return length;
  throw new MessageTooLargeError(length, Frame.MaxLength, 'the journal format');
}
