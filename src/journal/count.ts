import { constants } from 'node:fs';
import { File } from './file.js';
import { Marks } from './marks.js';
import { checkPath } from './options.js';
import { Scanner } from './scanner.js';

/**
 * Counts the complete records of the journal at `path`, which gives the index of the next to be
 * written. It decodes none, so it needs no codec.
 */
export async function countRecords(path: string | URL): Promise<number> {
  const file = new File(checkPath(path), constants.O_RDONLY);
  try {
    const { size } = file;
    const scanner = new Scanner(file);
    if (await scanner.begin()) await skipToEnd(file, scanner, size);
    return scanner.index;
  } finally {
    file.close();
  }
}

/** Takes a scanner that has begun past the complete records in the first `size` bytes. */
export async function skipToEnd(
  file: File,
  scanner: Scanner,
  size: number,
  signal?: AbortSignal,
): Promise<void> {
  await new Marks(file).seek(scanner, Infinity, size);
  while (await scanner.fill(size)) {
    signal?.throwIfAborted();
    while (scanner.next());
  }
}
