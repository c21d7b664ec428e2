import type { File } from './file.js';

const enum Sample {
  Bytes = 4096,
}

/**
 * Tells a file that has only grown from one that was emptied and refilled, which its inode and size
 * do not. It keeps the first and the last of the bytes that were read or written.
 */
export class Witness {
  private readonly first = new Uint8Array(Sample.Bytes);
  private firstSize = 0;
  private readonly last = new Uint8Array(Sample.Bytes);
  private lastSize = 0;
  /** Where in the file the last bytes end. */
  private end = 0;
  private readonly found = Buffer.alloc(Sample.Bytes);

  constructor(private readonly file: File) {}

  /** The last four bytes that were noted: the checksum of a record. */
  get lastWord(): number {
    return new DataView(this.last.buffer).getInt32(this.lastSize - 4, true);
  }

  /** Notes that the file has `bytes` at `position`, and must always have them. */
  note(bytes: Uint8Array, position: number): void {
    if (bytes.length === 0) return;
    if (position === this.firstSize && position < Sample.Bytes) {
      const start = bytes.subarray(0, Sample.Bytes - position);
      this.first.set(start, position);
      this.firstSize += start.length;
    }
    const fresh = bytes.subarray(-Sample.Bytes);
    const kept = position === this.end ? Math.min(this.lastSize, Sample.Bytes - fresh.length) : 0;
    this.last.copyWithin(0, this.lastSize - kept, this.lastSize).set(fresh, kept);
    this.lastSize = kept + fresh.length;
    this.end = position + bytes.length;
  }

  /** Throws if the file no longer has what was noted. */
  check(): void {
    const { first, firstSize, last, lastSize } = this;
    if (this.holds(first, firstSize, 0) && this.holds(last, lastSize, this.end - lastSize)) return;
    throw this.file.changed('truncated or rewritten');
  }

  private holds(bytes: Uint8Array, size: number, position: number): boolean {
    const { file, found } = this;
    if (file.readNow(found, size, position) !== size) return false;
    return found.compare(bytes, 0, size, 0, size) === 0;
  }
}
