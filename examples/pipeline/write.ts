import { once } from 'node:events';
import { createWriteStream, openSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';

/** Gathers lines into larger writes, and leaves out blank ones. */
export class LineWriter {
  count = 0;
  #text = '';
  readonly #stream: Writable;

  constructor(stream: Writable) {
    // The next write meets the error.
    this.#stream = stream.on('error', () => {});
  }

  /** Returns a promise when the caller should wait. */
  readonly write = (line: string): Promise<void> | undefined => {
    if (line === '') return undefined;
    // A slow source should not leave its lines waiting here.
    if (this.#text === '') setImmediate(() => this.#send());
    this.count++;
    this.#text += `${line}\n`;
    return this.#text.length > 65_536 || this.#stream.writableNeedDrain || this.#stream.errored
      ? this.flush()
      : undefined;
  };

  async flush(): Promise<void> {
    this.#send();
    if (this.#stream.errored) throw this.#stream.errored;
    if (this.#stream.writableNeedDrain) await once(this.#stream, 'drain');
  }

  #send(): void {
    if (this.#text !== '') this.#stream.write(this.#text);
    this.#text = '';
  }
}

/** Lets `fill` write a file beside `path`, which takes its place only if all goes well. */
export async function replaceFile(
  path: string,
  fill: (stream: Writable) => Promise<void>,
): Promise<void> {
  const old = statSync(path, { throwIfNoEntry: false });
  const target = old?.isFile() ? realpathSync(path) : path;
  // A device or a pipe is written to, not replaced.
  const draft = old && !old.isFile() ? target : `${target}.${process.pid}.partial`;
  const stream = createWriteStream(draft, {
    fd: openSync(draft, 'w', old?.mode),
    flush: draft !== target,
    highWaterMark: 1 << 20,
  });
  if (draft !== target) process.on('exit', () => rmSync(draft, { force: true }));
  await fill(stream);
  await finished(stream.end());
  if (draft !== target) renameSync(draft, target);
}
