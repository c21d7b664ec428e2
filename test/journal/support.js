import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mpsc } from 'ringway';
import { record, replay } from 'ringway/journal';
import { onTestFinished } from 'vitest';

export const WRITER = join(import.meta.dirname, 'writer.js');
export const HEADER = 24;

/** A path in a new folder, which is removed after the test. */
export function newPath() {
  const folder = mkdtempSync(join(tmpdir(), 'ringway-journal-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return join(folder, 'test.journal');
}

export function range(count, from = 0) {
  return Array.from({ length: count }, (_, i) => from + i);
}

export function write(path, values, options) {
  const [tx, rx] = mpsc.unbounded();
  tx.trySendMany(values);
  tx.close();
  return record(rx, path, options).done;
}

/** What a replay sends, and the error that it ends with, if any. */
export async function attempt(path, options) {
  const [tx, rx] = mpsc.unbounded();
  const error = await replay(path, tx, options).done.catch((thrown) => thrown);
  return { values: rx.isEmpty ? [] : rx.tryRecvMany(Infinity), error };
}

export async function read(path, options) {
  const { values, error } = await attempt(path, options);
  if (error !== undefined) throw error;
  return values;
}

/** The error that `promise` rejects with. */
export function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error('Expected a failure')),
    (error) => error,
  );
}

/** The bytes of a journal of `values`, and the offset at which each record ends. */
export async function sample(values, options) {
  const path = newPath();
  await write(path, values, options);
  const bytes = readFileSync(path);
  const ends = [];
  for (let at = HEADER; at < bytes.length; ends.push(at)) {
    at += 12 + Math.ceil(bytes.readUInt32LE(at) / 4) * 4;
  }
  return { path, bytes, ends };
}

/** Starts a task that holds `path`, and resolves once it has taken `value`. */
export async function hold(path, value, options) {
  const [tx, rx] = mpsc.bounded(0);
  const task = record(rx, path, options);
  await tx.send(value);
  return { tx, rx, task };
}

/** Runs writer.js. `message` is the first that it sends, and `kill` is a `kill -9`. */
export function startWriter(mode, path, prefix = [], without = [], node = process.execPath) {
  const [command, ...rest] = [...prefix, node, WRITER, mode, path, ...without];
  const child = spawn(command, rest, { stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  const exited = once(child, 'exit');
  const kill = () => {
    child.kill('SIGKILL');
    return exited;
  };
  onTestFinished(kill);
  return { child, kill, message: once(child, 'message').then(([message]) => message) };
}
