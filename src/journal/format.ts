// Version 1 of the file, as docs/journal.md specifies it. None of this may ever change.
//
//   header   magic (8) | version (4) | codec's name (8) | checksum (4)
//   record   length (4) | check of length and index (4) | value, padded to 4 | checksum (4)
//
// If the name is `composed`, a record with the index -1 follows the header and describes the codec.
//
// The length has a check of its own, so a damaged one is never taken for a record that the end of
// the file cut short. The checksum comes last, so a record that was finished does not end in zeros.

import { crcOfPair, crcOfRange } from './crc.js';
import { JournalError } from './errors.js';

export const enum Header {
  VersionAt = 8,
  CodecAt = 12,
  ChecksumAt = 20,
  Size = 24,
  Version = 1,
}

export const enum Frame {
  CheckAt = 4,
  ValueAt = 8,
  ChecksumSize = 4,
  MaxLength = 0x40000000,
  /** The index of the record that describes a composed codec. */
  DescriptionIndex = -1,
}

/** A point between two records: the byte at which the later one starts, and its index. */
export interface Position {
  readonly offset: number;
  readonly index: number;
}

const MAGIC = '\x89RWJ\r\n\x1a\n';

/** The bytes that a record takes, given the length of its value. */
export function frameSize(length: number): number {
  return Frame.ValueAt + ((length + 3) & ~3) + Frame.ChecksumSize;
}

/** How many whole records `bytes` starts with, numbered from `index`, and how many bytes they take. */
export function wholeRecords(bytes: Uint8Array, index: number): { count: number; size: number } {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  let count = 0;
  let size = 0;
  for (; size + Frame.ValueAt <= bytes.length; count++) {
    const length = view.getInt32(size, true);
    if (view.getInt32(size + Frame.CheckAt, true) !== crcOfPair(length, index + count)) break;
    if (length < 0 || size + frameSize(length) > bytes.length) break;
    size += frameSize(length);
  }
  return { count, size };
}

function checksumOf(header: Buffer): number {
  return crcOfRange(new DataView(header.buffer, header.byteOffset), 0, Header.ChecksumAt);
}

export function makeHeader(codecName: string): Buffer {
  const header = Buffer.alloc(Header.Size);
  header.write(MAGIC, 'latin1');
  header.writeUInt32LE(Header.Version, Header.VersionAt);
  header.write(codecName, Header.CodecAt, 'latin1');
  header.writeInt32LE(checksumOf(header), Header.ChecksumAt);
  return header;
}

/**
 * Checks `start`, the first bytes of a file, which go past the header if the file does. Returns the
 * name of its codec, or `undefined` if its writer has not finished the header.
 */
export function readHeader(start: Buffer, path: string): string | undefined {
  // After a power cut, a file may have its new size but not its bytes.
  if (start.length === Header.Size && start.every((byte) => byte === 0)) return undefined;
  if (!MAGIC.startsWith(start.toString('latin1', 0, MAGIC.length))) {
    throw new JournalError(
      'ERR_JOURNAL_FORMAT',
      path,
      'is not a journal: no magic number at offset 0',
    );
  }
  if (start.length < Header.CodecAt) return undefined;
  const version = start.readUInt32LE(Header.VersionAt);
  if (version !== Header.Version) {
    const problem = `has format version ${version} at offset ${Header.VersionAt}, and this release of ringway reads only version ${Header.Version}`;
    throw new JournalError('ERR_JOURNAL_VERSION', path, problem);
  }
  if (start.length < Header.Size) return undefined;
  if (start.readInt32LE(Header.ChecksumAt) !== checksumOf(start)) {
    const problem = 'is damaged at offset 0: its header fails its checksum';
    throw new JournalError('ERR_JOURNAL_DAMAGED', path, problem, { offset: 0 });
  }
  return start.toString('latin1', Header.CodecAt, Header.ChecksumAt).replace(/\0+$/, '');
}
