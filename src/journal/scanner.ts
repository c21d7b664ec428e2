import { type Codec, codec as codecs } from '../index.js';
import { COMPOSED } from './codec.js';
import { crcOfPair, crcOfRange } from './crc.js';
import { JournalError } from './errors.js';
import type { File } from './file.js';
import { Frame, frameSize, Header, type Position, readHeader } from './format.js';
import { Witness } from './witness.js';

const enum Chunk {
  Bytes = 256 * 1024,
}

/**
 * Walks the complete records of a file, checking each. Once `begin` has said yes:
 * `while (await fill()) while (next()) ...`.
 *
 * A new writer may replace an unfinished record at any time. So every read starts at a record's
 * first byte, and no record is ever pieced together from two reads.
 */
export class Scanner {
  /** The description of the records' codec, once the header has been read. */
  description: string | undefined = undefined;
  /** Knows the file by what has been passed, as of the last `fill`. */
  readonly witness: Witness;
  /** Where the next record starts in the file. */
  offset = 0;
  /** The index of the next record. */
  index = 0;
  private buffer = new ArrayBuffer(0);
  private view = new DataView(this.buffer);
  /** Where the next record starts in the buffer, and where what was read ends. */
  private at = 0;
  private end = 0;
  /** The length of the value in the record that `next` passed last. */
  private length = 0;
  /** Why `inspect` last said no: the record goes on to `extent`, or a check ending there failed. */
  private extent = 0;
  private hasFailed = false;

  constructor(private readonly file: File) {
    this.witness = new Witness(file);
  }

  /** Passes the header. Returns false if it is unfinished, and can then be called again. */
  async begin(): Promise<boolean> {
    const start = Buffer.alloc(Header.Size + 1);
    const size = await this.file.read(start, 0);
    const name = readHeader(start.subarray(0, size), this.file.path);
    if (name === undefined) return false;
    this.offset = Header.Size;
    this.description = name === COMPOSED ? await this.readDescription() : JSON.stringify(name);
    if (this.description === undefined) return false;
    this.witness.note(start.subarray(0, Header.Size), 0);
    return true;
  }

  /** Jumps ahead without checking, to where the bytes `before` end. */
  seek(position: Position, before: Uint8Array): void {
    this.notePassed();
    this.witness.note(before, position.offset - before.length);
    ({ offset: this.offset, index: this.index } = position);
  }

  /** Reads on, no further than `limit`. Returns false at the end of the complete records. */
  async fill(limit = Infinity): Promise<boolean> {
    let wanted: number = Chunk.Bytes;
    for (let failures = 0; ; ) {
      const { size } = this.file;
      if (size < this.offset) throw this.file.changed('truncated');
      const left = Math.max(Math.min(size, limit) - this.offset, 0);
      await this.load(Math.min(wanted, left));
      // After the read, so that what was read is known to follow from what was passed.
      this.witness.check();
      if (this.inspect()) return true;
      if (!this.hasFailed) {
        if (this.extent > left) return false;
        wanted = Math.max(wanted, this.extent);
      } else if (await this.isZeroFrom(this.offset + this.extent - Frame.ChecksumSize)) {
        return false;
      } else if (++failures === 2) {
        // A repair may have overlapped the first reading, but damage stays.
        const part = this.extent === Frame.ValueAt ? 'has a bad length' : 'fails its checksum';
        const { offset, index } = this;
        const isRecord = index !== Frame.DescriptionIndex;
        const what = isRecord ? `record ${index}` : 'the description of its codec';
        const problem = `is damaged at offset ${offset}: ${what} ${part}`;
        const at = isRecord ? { offset, index } : { offset };
        throw new JournalError('ERR_JOURNAL_DAMAGED', this.file.path, problem, at);
      }
    }
  }

  /** Passes the next record. Returns false if it is time to `fill`. */
  next(): boolean {
    if (!this.inspect()) return false;
    this.length = this.view.getInt32(this.at, true);
    this.at += this.extent;
    this.offset += this.extent;
    this.index++;
    return true;
  }

  /** Decodes the record that `next` passed last. */
  value(codec: Codec<unknown>): unknown {
    const size = frameSize(this.length);
    const bytes = new Uint8Array(this.buffer, this.at - size + Frame.ValueAt, this.length);
    try {
      return codec.read(bytes);
    } catch (cause) {
      const at = { offset: this.offset - size, index: this.index - 1 };
      const problem = `has a record that its codec cannot read: record ${at.index}, at offset ${at.offset}`;
      throw new JournalError('ERR_JOURNAL_CODEC', this.file.path, problem, at, { cause });
    }
  }

  /** Whether the buffer holds the whole of the next record, and it is sound. */
  private inspect(): boolean {
    const { view, at } = this;
    this.hasFailed = false;
    this.extent = Frame.ValueAt;
    if (this.extent > this.end - at) return false;
    const length = view.getInt32(at, true);
    this.hasFailed =
      view.getInt32(at + Frame.CheckAt, true) !== crcOfPair(length, this.index) ||
      length >>> 0 > Frame.MaxLength;
    if (this.hasFailed) return false;
    this.extent = frameSize(length);
    if (this.extent > this.end - at) return false;
    const checksumAt = at + this.extent - Frame.ChecksumSize;
    this.hasFailed = view.getInt32(checksumAt, true) !== crcOfRange(view, at, checksumAt);
    return !this.hasFailed;
  }

  /** If the description is unfinished, so is the header. */
  private async readDescription(): Promise<string | undefined> {
    this.index = Frame.DescriptionIndex;
    if ((await this.fill()) && this.next()) return `${this.value(codecs.string)}`;
    this.offset = this.index = 0;
    return undefined;
  }

  /** Shows the witness the records that were passed, and empties the buffer. */
  private notePassed(): void {
    this.witness.note(new Uint8Array(this.buffer, 0, this.at), this.offset - this.at);
    this.at = this.end = 0;
  }

  private async load(size: number): Promise<void> {
    this.notePassed();
    const capacity = Math.max(size, Chunk.Bytes);
    if (capacity !== this.buffer.byteLength) {
      this.buffer = new ArrayBuffer(capacity);
      this.view = new DataView(this.buffer);
    }
    this.end = await this.file.read(new Uint8Array(this.buffer, 0, size), this.offset);
  }

  /** Whether the file has only zeros from `position` on, as a power cut can leave it. */
  private async isZeroFrom(position: number): Promise<boolean> {
    const bytes = Buffer.alloc(Chunk.Bytes);
    const zeros = Buffer.alloc(Chunk.Bytes);
    for (let at = position; ; at += bytes.length) {
      const size = await this.file.read(bytes, at);
      if (!bytes.equals(zeros)) return false;
      if (size < bytes.length) return true;
    }
  }
}
