// CRC-32, as in zlib. Calling zlib costs more than summing a small record here, a word at a time.

import { crc32 } from 'node:zlib';

const enum Crc {
  Polynomial = 0xedb88320,
  /** From this many bytes up, zlib is faster. */
  Native = 256,
}

/** Four tables of 256: table `n` is for a byte that `n` more bytes follow. */
const TABLES = /* @__PURE__ */ makeTables();

function makeTables(): Int32Array {
  const tables = new Int32Array(1024);
  for (let i = 0; i < tables.length; i++) {
    let crc = i < 256 ? i : tables[i - 256];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? Crc.Polynomial : 0);
    tables[i] = crc;
  }
  return tables;
}

function addWord(crc: number, word: number): number {
  const mixed = crc ^ word;
  return (
    TABLES[768 + (mixed & 0xff)] ^
    TABLES[512 + ((mixed >>> 8) & 0xff)] ^
    TABLES[256 + ((mixed >>> 16) & 0xff)] ^
    TABLES[mixed >>> 24]
  );
}

/** The checksum of two little-endian words, as an int32. */
export function crcOfPair(first: number, second: number): number {
  return ~addWord(addWord(-1, first), second);
}

/** The checksum of the whole words from `start` to `end`, as an int32. */
export function crcOfRange(view: DataView, start: number, end: number): number {
  if (end - start >= Crc.Native) {
    return crc32(new Uint8Array(view.buffer, view.byteOffset + start, end - start)) | 0;
  }
  let crc = -1;
  for (let at = start; at < end; at += 4) crc = addWord(crc, view.getInt32(at, true));
  return ~crc;
}
