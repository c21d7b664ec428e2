import { spawn, spawnSync } from 'node:child_process';
import { scryptSync } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { maskLine } from '../../build/examples/pipeline/mask.js';
import { folderWith, ROOT } from '../support/project.js';
import { until } from './support.js';

const PIPELINE = join(ROOT, 'build/examples/pipeline/main.js');
const TEXT = '{"id":9007199254740993,"to":"ada@example.com"}\n{"name":"Zoë 😀"}\n';
const MASKED = TEXT.replace('ada@example.com', '[email]');

/** Runs the pipeline in a folder that holds `files`, and gives what the folder then holds. */
function pipeline(files, ...args) {
  const cwd = folderWith(files);
  const result = spawnSync(process.execPath, [PIPELINE, ...args], {
    cwd,
    encoding: 'utf8',
    timeout: 50_000,
  });
  return { ...result, files: contentsOf(cwd) };
}

function contentsOf(folder) {
  const names = readdirSync(folder).filter((name) => name !== 'package.json');
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

test.each([
  [
    '{"b":1.0,"a":1e400,"a":"x <o\'neil+t@mail.example.co.uk>."}',
    '{"b":1.0,"a":1e400,"a":"x <[email]>."}',
  ],
  [
    '["hi\\nbob@example.com","bob\\u0040example.com","\\"\\\\"]',
    '["hi\\n[email]","[email]","\\"\\\\"]',
  ],
  ['{"a@example.com":1,"b@example.com":2}', '{"[email]":1,"[email] 2":2}'],
  ['["请联系jörg@bücher.example获取","用户@例子.广告"]', '["请联系[email]获取","[email]"]'],
  ['["@ada","pkg@1.2.3","git@example.com:a/b.git","logo@2x.png"]', undefined],
])('%s is masked, and nothing else changes', (line, masked = line) => {
  expect(maskLine(line)).toBe(masked);
});

test.each([
  ['a byte-order mark', `\ufeff${TEXT}`],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(TEXT, 'utf16le').swap16()],
  ['CRLF, blank lines and no final newline', `\n${TEXT.replace('\n', '\r\n \r\n').trimEnd()}`],
])('the pipeline reads %s', (_, input) => {
  expect(pipeline({ input }, 'input')).toMatchObject({ status: 0, stdout: MASKED });
});

test('it keeps the order of many lines, with one of 10 MB among them', () => {
  const lines = Array.from({ length: 20_000 }, (_, n) => `{"n":${n},"to":"u${n}@example.com"}\n`);
  lines[777] = `"${'é'.repeat(5e6)} ada@example.com"\n`;
  const { status, files } = pipeline({ input: lines.join('') }, 'input', '-o', 'out');
  expect(status).toBe(0);
  expect(files.out === lines.join('').replace(/\b\w+@example.com/g, '[email]')).toBe(true);
});

test('bad lines are reported by number, and the run goes on', () => {
  const input = Buffer.concat([
    Buffer.from('\n{"to":ada@example.com}\n"'),
    Buffer.of(0xe9),
    Buffer.from(`"\n${TEXT}`),
  ]);
  const { status, stderr, files } = pipeline({ input }, 'input', '-o', 'out');
  expect([status, files.out]).toEqual([1, MASKED]);
  expect(stderr).toMatch(
    /line 2: not valid JSON\nline 3: not valid UTF-8\n.*2 lines written, 2 bad/s,
  );
});

test.each([
  [['missing', '-o', 'out'], /missing/],
  [['prose', '-o', 'out'], /no line is JSON/],
  [['out', '-o', 'out'], /FILE itself/],
])('the failed run %j leaves the old output', (args, message) => {
  const before = { prose: 'not JSON', out: 'old' };
  const { status, stderr, files } = pipeline(before, ...args);
  expect([status, files]).toEqual([2, before]);
  expect(stderr).toMatch(message);
});

test.each([
  ['SIGHUP', 129],
  ['SIGINT', 130],
])('so does one that gets %s', async (signal, status) => {
  const cwd = folderWith({ out: 'old' });
  const child = spawn(process.execPath, [PIPELINE, '-', '-o', 'out'], { cwd });
  onTestFinished(() => child.kill());
  child.stdin.write(TEXT);
  await until(() => Object.values(contentsOf(cwd)).includes(MASKED));
  child.kill(signal);
  expect([(await once(child, 'exit'))[0], contentsOf(cwd)]).toEqual([status, { out: 'old' }]);
});

/** Runs the pipeline with the file at `path` as its standard input (0) or output (1). */
function redirected(cwd, which, path, ...args) {
  const fd = openSync(path, 'r+');
  onTestFinished(() => closeSync(fd));
  const stdio = ['pipe', 'pipe', 'pipe'].with(which, fd);
  return spawnSync(process.execPath, [PIPELINE, ...args], { cwd, stdio, encoding: 'utf8' });
}

test('OUT may not be the file on standard input', () => {
  const cwd = folderWith({ out: `${TEXT}bad` });
  const { status } = redirected(cwd, 0, join(cwd, 'out'), '-', '-o', 'out');
  expect([status, contentsOf(cwd)]).toEqual([2, { out: `${TEXT}bad` }]);
});

test.runIf(existsSync('/dev/full'))('a full disk behind standard output fails the run', () => {
  const { status, stderr } = redirected(folderWith({ input: TEXT }), 1, '/dev/full', 'input');
  expect([status, stderr]).toEqual([2, expect.stringContaining('ENOSPC')]);
});

test('it ends quietly when its reader has gone, though its input goes on', async () => {
  const child = spawn(process.execPath, [PIPELINE, '-']);
  const feeding = setInterval(() => child.stdin.write(TEXT), 10);
  onTestFinished(() => {
    clearInterval(feeding);
    child.kill();
  });
  child.stdin.on('error', () => {});
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect((await once(child, 'exit'))[0]).toBe(0);
});

test('with no file it compares itself with Piscina and one thread', () => {
  const { status, stdout } = pipeline({});
  expect(status).toBe(0);
  expect(stdout).toMatch(/ringway +\d+ MB.*Piscina.* \d+ MB.*one thread +\d+ MB.*same lines/s);
});

test('the server answers from a worker', async () => {
  const main = join(ROOT, 'build/examples/server/main.js');
  const child = spawn(process.execPath, [main], { env: { PORT: '0' } });
  onTestFinished(() => child.kill());
  const [, port] = `${(await once(child.stdout, 'data'))[0]}`.match(/port: (\d+)/);
  const response = await fetch(`http://127.0.0.1:${port}/hello`);
  expect(await response.text()).toBe(`${scryptSync('/hello', 'example', 16).toString('hex')}\n`);
});
