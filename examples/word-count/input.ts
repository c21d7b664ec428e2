import { createReadStream, fstatSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { getSystemErrorMap, TextDecoder } from 'node:util';

/** Signs that the counts may not be what the user expects. */
const ODDITIES: [shows: (text: string) => boolean, oddity: string][] = [
  [(text) => text.includes('\ufffd'), 'has invalid text or U+FFFD, read as letters'],
  [(text) => text.includes('\0'), 'has NULs; UTF-16 needs a byte-order mark'],
  [(text) => !text.includes('\n') && /\r./.test(text), 'has CR without LF, which ends no line'],
];

// `npm start` runs in the package's folder, and leaves the user's own in INIT_CWD.
const userFolder = (process.env.npm_lifecycle_event === 'start' && process.env.INIT_CWD) || '.';

export interface InputFile {
  name: string;
  /** Standard input has none. */
  path: string | undefined;
  /** A pipe has none. */
  size: number | undefined;
}

interface Listeners {
  onBytes(length: number): void;
  onWarning(warning: string): void;
}

/** Looks a file up, so that a wrong name fails before any work. */
export function findFile(name: string): InputFile {
  const path = name === '-' || name === '/dev/stdin' ? undefined : resolve(userFolder, name);
  try {
    const stats = path ? statSync(path) : fstatSync(0);
    if (stats.isDirectory()) throw new Error('is a directory');
    return { name, path, size: path && stats.isFile() ? stats.size : undefined };
  } catch (error) {
    throw aboutFile(name, error);
  }
}

/**
 * Yields the lines, newlines included, of each 64 KiB of the files. A line that runs past the end of
 * a chunk goes on in the next, so no line is too long for a message or for the memory.
 */
export async function* readLines(
  files: InputFile[],
  { onBytes, onWarning }: Listeners,
): AsyncGenerator<string[]> {
  for (const { name, path } of files) {
    try {
      for await (const text of decode(path ? createReadStream(path) : process.stdin, onBytes)) {
        for (const [shows, oddity] of ODDITIES) if (shows(text)) onWarning(`${name}: ${oddity}`);
        yield text.match(/[^\n]*\n|[^\n]+/g) ?? [];
      }
    } catch (error) {
      throw aboutFile(name, error);
    }
    // The end of a file ends its last word.
    yield [' '];
  }
}

async function* decode(stream: AsyncIterable<Buffer>, onBytes: Listeners['onBytes']) {
  let decoder: TextDecoder | undefined;
  let head = Buffer.alloc(0);
  for await (const bytes of stream) {
    onBytes(bytes.length);
    if (decoder) yield decoder.decode(bytes, { stream: true });
    else {
      // A pipe may give the byte-order mark a byte at a time.
      head = Buffer.concat([head, bytes]);
      if (head.length < 4) continue;
      decoder = decoderFor(head);
      yield decoder.decode(head, { stream: true });
    }
  }
  yield decoder ? decoder.decode() : decoderFor(head).decode(head);
}

/** The decoder drops the byte-order mark. */
function decoderFor(head: Buffer) {
  const mark = head.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') throw new Error('is UTF-32; save it as UTF-8');
  if (mark.startsWith('fffe')) return new TextDecoder('utf-16le');
  return new TextDecoder(mark.startsWith('feff') ? 'utf-16be' : 'utf-8');
}

function aboutFile(name: string, error: unknown) {
  const { errno, message }: NodeJS.ErrnoException =
    error instanceof Error ? error : new Error(`${error}`);
  return new Error(`${name}: ${(errno && getSystemErrorMap().get(errno)?.[1]) || message}`);
}
