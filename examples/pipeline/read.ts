import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';

/** Stands for a line that is not UTF-8. No valid bytes decode to it, and `maskLine` refuses it. */
const INVALID = '\ud800';

/** Reads in large chunks, since the pool sends what it has whenever its source has to wait. */
export const openFile = (path: string) => createReadStream(path, { highWaterMark: 1 << 19 });

/** The lines of UTF-8 or UTF-16 text, without their ends or a byte-order mark. */
export async function* readLines(input: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let partial: Buffer[] = [];
  for await (const chunk of asUtf8(input)) {
    const end = chunk.lastIndexOf('\n');
    if (end >= 0) {
      for (const line of split(Buffer.concat([...partial, chunk.subarray(0, end)]))) yield line;
      partial = [];
    }
    partial.push(chunk.subarray(end + 1));
  }
  yield* split(Buffer.concat(partial));
}

function split(bytes: Buffer): string[] {
  const decode = (line: Buffer) => (isUtf8(line) ? line.toString() : INVALID);
  const lines = isUtf8(bytes)
    ? bytes.toString().split('\n')
    : bytes
        .toString('latin1')
        .split('\n')
        .map((line) => decode(Buffer.from(line, 'latin1')));
  // Files that were joined together have a mark at the start of each.
  return lines.map((line) =>
    line.slice(line[0] === '\ufeff' ? 1 : 0, line.endsWith('\r') ? -1 : undefined),
  );
}

async function* asUtf8(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let convert: ((bytes?: Buffer) => Buffer) | undefined;
  let head: Buffer = Buffer.alloc(0);
  for await (const chunk of input) {
    if (convert) yield convert(chunk);
    else {
      // A pipe may give the first bytes one at a time.
      head = Buffer.concat([head, chunk]);
      if (head.length < 4) continue;
      convert = converterFor(head);
      yield convert(head);
    }
  }
  if (!convert) {
    convert = converterFor(head);
    yield convert(head);
  }
  yield convert();
}

/** JSON starts with ASCII, so even with no byte-order mark its zero bytes tell the encoding. */
function converterFor(head: Buffer): (bytes?: Buffer) => Buffer {
  const start = head.toString('hex', 0, 4);
  if (/^0000|^....0000/.test(start))
    throw new Error('the input is UTF-32, or not text: save it as UTF-8');
  if (start.startsWith('1f8b'))
    throw new Error('the input is gzipped: pipe it through gunzip, with - as FILE');
  const order = /^(fffe|..00)/.test(start) ? 'le' : /^(feff|00)/.test(start) ? 'be' : undefined;
  if (order === undefined) return (bytes) => bytes ?? Buffer.alloc(0);
  const decoder = new TextDecoder(`utf-16${order}`, { fatal: true });
  return (bytes) => Buffer.from(decoder.decode(bytes, { stream: bytes !== undefined }));
}
