import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { Counter } from '../build/examples/word-count/counter.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const main = join(root, 'build/examples/word-count/main.js');
const folder = mkdtempSync(join(tmpdir(), 'word-count-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
function fileOf(content) {
  const name = `${++files}.txt`;
  writeFileSync(join(folder, name), content);
  return name;
}

function run(command, args, input) {
  return new Promise((resolve) => {
    const child = execFile(command, args, { cwd: folder }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.end(input);
  });
}

const wordCount = (args, input) => run(process.execPath, [main, ...args], input);
const counts = async (args, input) =>
  JSON.parse((await wordCount(['--json', ...args], input)).stdout);
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

// Long enough that chunks end inside words and inside characters.
const PROSE = 'Zoë naps, 日本語 🙂🙂 the end\n\n'.repeat(7000);

describe('counts', () => {
  test.each([
    ['an empty file', '', 0, 0],
    ['one byte', 'a', 0, 1],
    ['no final newline', 'one two\nthree', 1, 3],
    ['CRLF', 'one two\r\n\r\nthree\r\n', 3, 3],
    ['multi-byte text', PROSE, 14_000, 42_000],
    ['a byte-order mark, which is no word', '\ufeff one\n', 1, 1],
    ['UTF-16LE', utf16(PROSE), 14_000, 42_000],
    ['UTF-16BE', utf16(PROSE).swap16(), 14_000, 42_000],
    ['UTF-16 with only its mark', utf16(''), 0, 0],
    ['Unicode spaces', 'a\u00a0b\u2003c\u202fd\u2060e\u3000f\vg\fh', 0, 8],
    ['characters that are not spaces', 'a\u200bb\ufeffc\u0085d\u2028e\x1cf', 0, 1],
    ['control characters alone', 'a \x01 \x7f\u0085 b', 0, 2],
    ['a 10 MB line', `${'word '.repeat(2_000_000)}\n`, 1, 2_000_000],
    ['a 10 MB word', `a ${'é'.repeat(5_000_000)} b\n`, 1, 3],
  ])('%s', async (_, content, lines, words) => {
    const bytes = Buffer.byteLength(content);
    expect(await counts([fileOf(content)])).toEqual({ lines, words, bytes });
  });

  test.skipIf(spawnSync('wc', [main]).error)('agree with wc on real text', async () => {
    const names = ['fs.d.ts', 'buffer.d.ts'].map((n) => join(root, 'node_modules/@types/node', n));
    const env = { ...process.env, LC_ALL: 'C.UTF-8' };
    const total = spawnSync('wc', names, { env, encoding: 'utf8' })
      .stdout.trim()
      .split('\n')
      .at(-1);
    const [lines, words, bytes] = total.match(/\d+/g).map(Number);
    expect(await counts(names)).toEqual({ lines, words, bytes });
  });

  test('several files are added up, each in its own encoding, and no word spans two', async () => {
    const names = [fileOf('one'), fileOf(utf16('two')), fileOf('three\n')];
    expect(await counts(names)).toEqual({ lines: 1, words: 3, bytes: 17 });
  });

  test.each([
    ['invalid UTF-8', Buffer.from('caf\xe9 \xe0 c\n\xe2', 'latin1'), 1, 4, 'invalid text'],
    ['UTF-16 without a mark', Buffer.from('a b\n', 'utf16le'), 1, 2, 'byte-order mark'],
    ['text with CR alone', Buffer.from('a\rb\r'), 0, 2, 'CR without LF'],
  ])('%s is counted, with one warning', async (_, content, lines, words, warning) => {
    const { stdout, stderr } = await wordCount(['--json', fileOf(content)]);
    expect(JSON.parse(stdout)).toEqual({ lines, words, bytes: content.length });
    expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(warning)]);
  });
});

describe('the command', () => {
  test('with no file, ranks real text and times both pipelines', async () => {
    const { code, stdout, stderr } = await wordCount([]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout).toMatch(/Commonest words\n[\s\S]*\d {2}the\n/);
    expect(stdout).toMatch(/ringway +[\d.]+ MB\/s.*\n +postMessage +[\d.]+ MB\/s/);
  });

  test.each(['-', '/dev/stdin'])('reads a pipe once, as %s', async (name) => {
    const { code, stdout } = await wordCount([name], 'b a b\n');
    expect(code).toBe(0);
    expect(stdout).toMatch(/3 {2}words[\s\S]*2 {2}b\n +1 {2}a\n[\s\S]*postMessage +not run/);
  });

  test('stops quietly when nobody reads its output', async () => {
    const child = spawn(process.execPath, [main, main]);
    child.stdout.destroy();
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'close')]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  });

  test("under npm start, finds a file in the user's folder and prints only the object", async () => {
    const args = ['--prefix', root, 'start', '--silent', '--', '--json', fileOf('a b\n')];
    expect((await run('npm', args)).stdout).toBe('{"lines":1,"words":2,"bytes":4}\n');
  });

  test.each([
    ['a missing file', () => 'missing.txt', 'no such file or directory'],
    ['a directory', () => '.', 'is a directory'],
    ['UTF-32', () => fileOf(Buffer.from('fffe000061000000', 'hex')), 'is UTF-32; save it as UTF-8'],
  ])('%s gets one line and a failing exit', async (_, make, reason) => {
    const name = make();
    const stderr = `word-count: ${name}: ${reason}\n`;
    expect(await wordCount([fileOf('fine'), name])).toEqual({ code: 1, stdout: '', stderr });
  });
});

describe('the ranking', () => {
  test('still finds a common word among too many others, and says how far off it may be', async () => {
    const lines = Array.from({ length: 250_000 }, (_, i) => (i % 10 ? `w${i}\n` : 'common\n'));
    const { stdout } = await wordCount(['-'], lines.join(''));
    const [, undercount, count] = stdout.match(/up to (\d+) too low\)\n +([\d,]+) {2}common\n/);
    const missed = 25_000 - Number(count.replace(',', ''));
    expect(missed).toBeGreaterThanOrEqual(0);
    expect(missed).toBeLessThanOrEqual(Number(undercount));
  });

  test.each([
    ['different words', 600_000, ''],
    ['the lines that its words came from', 1000, ' '.repeat(60_000)],
  ])('does not hold on to %s', (_, count, padding) => {
    const counter = new Counter();
    gc();
    const before = process.memoryUsage().heapUsed;
    for (let i = 0; i < count; i++) counter.add(`a-rather-long-word-${i}${padding}\n`);
    gc();
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(25e6);
    expect(counter.result().words).toBe(count);
  });
});
