// The index: a hidden file beside the journal, with a mark for about each mebibyte of it.
//
//   mark   offset (f64) | index (f64) | fingerprint (4) | checksum of the mark (4)
//
// A mark says that record `index` starts at `offset`. Its fingerprint is the checksum of the record
// that ends there, which covers that one's length, index and value. So a mark is believed only where
// it is true. It is saved once all before it is synced, so no power cut can leave a hole behind it.
// Any trouble with the index costs only time: the journal is read from an earlier mark, or its start.
//
// The records alone would not do. A value may hold a copy of a journal, so nothing that is found
// in the middle of a file proves that a record starts there.

import { constants } from 'node:fs';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { crcOfRange } from './crc.js';
import type { File } from './file.js';
import { Frame, type Position } from './format.js';
import type { Scanner } from './scanner.js';

const enum Layout {
  IndexAt = 8,
  FingerprintAt = 16,
  ChecksumAt = 20,
  Size = 24,
  /** The fewest bytes of the journal between two marks. */
  Stride = 1024 * 1024,
  /** How much is read before a mark, to know the file by. */
  Before = 4096,
}

interface Mark extends Position {
  readonly fingerprint: number;
}

/** The index of one journal. Readers only `seek`. */
export class Marks {
  /** The last `save`. It never rejects. */
  saving: Promise<void> = Promise.resolve();
  private readonly path: string;
  private readonly mode: number;
  /** How many marks at the start of the index are good. */
  private saved = 0;
  private unsaved: Mark[] = [];
  private lastOffset = 0;

  constructor(private readonly file: File) {
    this.path = join(dirname(file.realPath), `.${basename(file.realPath)}.ringway-index`);
    this.mode = file.permissions;
  }

  /** Moves `scanner` to the last true mark that is not past record `index` or byte `size`. */
  async seek(scanner: Scanner, index: number, size: number): Promise<void> {
    const view = await this.load(Math.floor(size / Layout.Stride));
    for (let count = countSound(view); count > 0; count--) {
      const mark = readMark(view, (count - 1) * Layout.Size);
      if (mark.index > index || mark.offset > size || mark.offset < scanner.offset) continue;
      const before = Buffer.alloc(Math.min(Layout.Before, mark.offset));
      await this.file.read(before, mark.offset - before.length);
      if (before.readInt32LE(before.length - Frame.ChecksumSize) !== mark.fingerprint) continue;
      scanner.seek(mark, before);
      this.saved = count;
      this.lastOffset = mark.offset;
      return;
    }
  }

  /** Makes a mark at `position`, if the last is far enough behind. */
  offer({ offset, index }: Position, fingerprint: number): void {
    if (offset - this.lastOffset < Layout.Stride) return;
    this.lastOffset = offset;
    this.unsaved.push({ offset, index, fingerprint });
  }

  /** Starts to save the marks up to byte `synced`, in place of any that were not believed. */
  save(synced: number): void {
    this.saving = this.saving.then(() => this.write(synced));
  }

  private async write(synced: number): Promise<void> {
    const marks = this.unsaved.filter(({ offset }) => offset <= synced);
    if (marks.length === 0) return;
    this.unsaved = this.unsaved.slice(marks.length);
    const view = new DataView(new ArrayBuffer(marks.length * Layout.Size));
    for (const [i, mark] of marks.entries()) writeMark(view, i * Layout.Size, mark);
    const at = this.saved * Layout.Size;
    this.saved += marks.length;
    // What stands in the way of a new index may be a link, or another user's.
    if (at === 0) await rm(this.path, { force: true }).catch(() => {});
    await this.use(constants.O_WRONLY | constants.O_CREAT, async (handle) => {
      await handle.write(new Uint8Array(view.buffer), 0, view.byteLength, at);
      await handle.truncate(at + view.byteLength);
    });
  }

  private async load(most: number): Promise<DataView> {
    const bytes = new Uint8Array(most * Layout.Size);
    if (most > 0)
      await this.use(constants.O_RDONLY, (handle) => handle.read(bytes, 0, bytes.length, 0));
    return new DataView(bytes.buffer);
  }

  /** Runs `work` on the index, if it can be opened and is a plain file. It never rejects. */
  private async use(flags: number, work: (handle: FileHandle) => Promise<unknown>): Promise<void> {
    try {
      const handle = await open(
        this.path,
        flags | constants.O_NOFOLLOW | constants.O_NONBLOCK,
        this.mode,
      );
      try {
        if ((await handle.stat()).isFile()) await work(handle);
      } finally {
        await handle.close();
      }
    } catch {
      // The journal does without.
    }
  }
}

function readMark(view: DataView, at: number): Mark {
  return {
    offset: view.getFloat64(at, true),
    index: view.getFloat64(at + Layout.IndexAt, true),
    fingerprint: view.getInt32(at + Layout.FingerprintAt, true),
  };
}

function writeMark(view: DataView, at: number, mark: Mark): void {
  view.setFloat64(at, mark.offset, true);
  view.setFloat64(at + Layout.IndexAt, mark.index, true);
  view.setInt32(at + Layout.FingerprintAt, mark.fingerprint, true);
  view.setInt32(at + Layout.ChecksumAt, crcOfRange(view, at, at + Layout.ChecksumAt), true);
}

/** How many marks come before the first that fails its checksum. */
function countSound(view: DataView): number {
  let at = 0;
  for (; at < view.byteLength; at += Layout.Size) {
    const end = at + Layout.ChecksumAt;
    if (view.getInt32(end, true) !== crcOfRange(view, at, end)) break;
  }
  return at / Layout.Size;
}
