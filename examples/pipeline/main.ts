// Masks the e-mail addresses in NDJSON, on all cores and in order. Read pipeline.ts first.
import { fstatSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { parseArgs } from 'node:util';
import { maskLines } from './pipeline.js';
import { openFile, readLines } from './read.js';
import { LineWriter, replaceFile } from './write.js';

const USAGE = `Usage: npm run pipeline -- [FILE] [-o OUT]

Replaces each e-mail address in FILE, which has one JSON value a line, with [email].
Writes UTF-8 to OUT, or to standard output. A bad line is reported and left out,
and the exit code is then 1.
FILE is UTF-8 or UTF-16, and "-" is standard input. With no FILE, times a sample.`;

/** `npm run` starts in the package's folder, and leaves the user's own in INIT_CWD. */
const pathOf = (name: string) =>
  resolve((process.env.npm_lifecycle_event === 'pipeline' && process.env.INIT_CWD) || '.', name);

/** Writes a line to standard error. On a terminal, the next takes the place of one that is `passing`. */
function tell(text: string, passing = false): void {
  process.stderr.write(
    process.stderr.isTTY ? `\r\x1b[K${text}${passing ? '' : '\n'}` : `${text}\n`,
  );
}

async function maskFile(path: string | undefined, output: Writable): Promise<void> {
  const input = path === undefined ? process.stdin : openFile(path);
  const size = path === undefined ? 0 : statSync(path).size;
  const writer = new LineWriter(output);
  let bad = 0;
  const status = () => {
    const share = size > 0 ? `${Math.floor((100 * input.bytesRead) / size)}%, ` : '';
    return `${share}${writer.count.toLocaleString('en-US')} lines written, ${bad} bad`;
  };
  const progress = setInterval(() => tell(status(), true), process.stderr.isTTY ? 200 : 2000);
  try {
    await maskLines(readLines(input), writer.write, (number, problem) => {
      bad++;
      tell(`line ${number}: ${problem}`);
    });
    await writer.flush();
  } finally {
    clearInterval(progress);
    input.destroy();
  }
  if (bad > 0 && writer.count === 0) {
    throw new Error('no line is JSON: give one value a line, each ended by LF or CRLF');
  }
  if (bad > 0) process.exitCode = 1;
  tell(status());
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { out: { type: 'string', short: 'o' }, help: { type: 'boolean', short: 'h' } },
    allowPositionals: true,
  });
  if (values.help) return console.log(USAGE);
  if (positionals.length > 1) throw new Error(`give one FILE, not ${positionals.length}\n${USAGE}`);
  const [file] = positionals;
  const out = values.out === undefined || values.out === '-' ? undefined : pathOf(values.out);

  if (file === undefined) {
    const sample = await (await import('./compare.js')).compare();
    if (out !== undefined) await replaceFile(out, (stream) => maskFile(sample, stream));
    return;
  }
  const path = file === '-' ? undefined : pathOf(file);
  const source = path === undefined ? fstatSync(0) : statSync(path);
  if (source.isDirectory()) throw new Error(`${file} is a folder`);
  if (out === undefined) return maskFile(path, process.stdout);
  const old = statSync(out, { throwIfNoEntry: false });
  if (old?.isFile() && old.dev === source.dev && old.ino === source.ino) {
    throw new Error('OUT is FILE itself, whose bad lines would be lost: choose another name');
  }
  await replaceFile(out, (stream) => maskFile(path, stream));
}

// Exiting, and not being killed, removes a partial file.
for (const [signal, number] of Object.entries({ SIGHUP: 1, SIGINT: 2, SIGTERM: 15 })) {
  process.on(signal, () => process.exit(128 + number));
}

main().catch((error) => {
  // As in `| head`: nobody wants the rest.
  if (error.code === 'EPIPE') return;
  tell(`pipeline: ${error.message}`);
  process.exitCode = 2;
});
