import { createWriteStream, openSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';

/** Gathers lines into larger writes, and leaves out blank ones. */
export class LineWriter {
  count = 0;
  #text = '';
  #written: Promise<void> | undefined;
  #error: Error | null | undefined;
  readonly #stream: Writable;

  constructor(stream: Writable) {
    // Each write's callback keeps the error, since standard output forgets it.
    this.#stream = stream.on('error', () => {});
  }

  /** Returns a promise when the caller should wait. */
  readonly write = (line: string): Promise<void> | undefined => {
    if (line === '') return undefined;
    // A slow source should not leave its lines waiting here.
    if (this.#text === '') setImmediate(() => this.#send());
    this.count++;
    this.#text += `${line}\n`;
    if (this.#text.length > 65_536) this.#send();
    return this.#error || this.#stream.writableNeedDrain ? this.flush() : undefined;
  };

  /** Waits until every line is written. Throws if any could not be. */
  async flush(): Promise<void> {
    this.#send();
    await this.#written;
    if (this.#error) throw this.#error;
  }

  #send(): void {
    if (this.#text === '') return;
    this.#written = new Promise((resolve) => {
      this.#stream.write(this.#text, (error) => {
        this.#error ??= error;
        resolve();
      });
    });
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
