import { type Codec, codec as codecs } from '../index.js';
import { Batch } from './batch.js';
import { COMPOSED, codecFor, descriptionOf, nameOf } from './codec.js';
import type { File } from './file.js';
import { Frame, makeHeader } from './format.js';
import { Marks } from './marks.js';
import { Scanner } from './scanner.js';
import { Tail } from './tail.js';

/**
 * Finds the end of the records, checking those since the last mark before it changes a byte. Then it
 * removes what a crash left unfinished, and starts the file if it is new.
 */
export async function openTail(
  file: File,
  given: Codec<unknown> | undefined,
  signal?: AbortSignal,
): Promise<Tail> {
  const seen = file.stat();
  const size = Number(seen.size);
  const scanner = new Scanner(file);
  const marks = new Marks(file);
  let codec = given ?? codecs.any;
  if (await scanner.begin()) {
    codec = codecFor(scanner.description as string, file.path, given);
    await marks.seek(scanner, Infinity, size);
    while (await scanner.fill(size)) {
      signal?.throwIfAborted();
      marks.offer(scanner, scanner.witness.lastWord);
      while (scanner.next());
    }
  }
  const tail = new Tail(file, codec, scanner, scanner.witness, marks);
  if (size > tail.offset) {
    if (!file.truncate(tail.offset, seen)) throw file.changed('resized by something else');
    // Or a power cut could mix the old tail with new records.
    await tail.sync();
  }
  if (tail.offset === 0) {
    await tail.start(headerFor(codec));
    await tail.sync();
    await file.syncName();
  }
  return tail;
}

function headerFor(codec: Codec<unknown>): Uint8Array {
  const name = nameOf(codec);
  if (name !== COMPOSED) return makeHeader(name);
  const first = new Batch();
  first.add(descriptionOf(codec), Frame.DescriptionIndex, codecs.string);
  return Buffer.concat([makeHeader(name), first.bytes]);
}
