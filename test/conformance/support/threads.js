import { attach } from 'ringway';
import { turn } from './assert.js';
import { all } from './kinds.js';
import { afterCase, host, need } from './suite.js';

// A worker loads the same case files in the same order, so a job's index names it on both sides.
const jobs = [];
const idle = [];

/**
 * Declares `body(data, { kind, ready, canBlock })` as something that can run in another thread. It
 * must use nothing of a case but `data`.
 */
export function job(body) {
  jobs.push(body);
  return body;
}

/**
 * Runs a job: on a worker if `kind` is shared, with the handles in `data` moved there, and in this
 * thread if not. Returns `{ ready, result }`: promises of its `ready()` call and of what it returns.
 * On a worker there is also `terminate()`.
 */
export function start(kind, body, data) {
  let onReady;
  const isReady = new Promise((resolve) => {
    onReady = resolve;
  });
  const run = kind.shared
    ? runOnWorker({ job: jobs.indexOf(body), kind: all.indexOf(kind), data: pack(data) }, onReady)
    : { result: (async () => body(data, { kind, ready: onReady, canBlock: false }))() };
  return { ...run, ready: Promise.race([isReady, run.result]) };
}

export function results(runs) {
  return Promise.all(runs.map((run) => run.result));
}

/**
 * Waits until `runs` are about to make their calls, then gives them time to park. The cases hold
 * either way: the pause only steers them onto the slow path.
 */
export async function parked(...runs) {
  await Promise.all(runs.map((run) => run.ready));
  await turn(3);
}

/** `handle` and enough clones to make `count`, or `handle` alone where it cannot be cloned. */
export function several(handle, count) {
  return [handle, ...Array.from({ length: handle.clone ? count - 1 : 0 }, () => handle.clone())];
}

export function stopWorkers() {
  for (const worker of idle.splice(0)) worker.stop();
}

/** The worker's side. Returns the handler for the messages that it gets. */
export function serveJobs(post) {
  return async ({ job, kind, data, seed }) => {
    host.seed = seed;
    const context = { kind: all[kind], ready: () => post({ ready: true }), canBlock: true };
    try {
      post({ value: await jobs[job](unpack(data), context) });
    } catch (error) {
      post({ error: `${error}\n${error.stack}` });
    }
  };
}

function runOnWorker(request, onReady) {
  need('sharing');
  const worker = idle.pop() ?? newWorker();
  let isBusy = true;
  afterCase(() => isBusy && worker.stop());
  const result = new Promise((resolve, reject) => {
    worker.listener = ({ ready, value, error }) => {
      if (ready) return onReady();
      if (error !== undefined) return reject(new Error(`In a worker: ${error}`));
      isBusy = false;
      idle.push(worker);
      resolve(value);
    };
    worker.post({ ...request, seed: host.seed });
  });
  return { result, terminate: () => void worker.stop() };
}

function newWorker() {
  const worker = host.startWorker(
    (message) => worker.listener(message),
    (error) => worker.listener({ error: error.stack ?? error.message ?? 'it failed to load' }),
  );
  return worker;
}

function pack(data) {
  const packOne = (value) => {
    if (Array.isArray(value)) return { items: value.map(packOne) };
    return typeof value?.transfer === 'function' ? { token: value.transfer() } : { value };
  };
  return Object.entries(data).map(([key, value]) => [key, packOne(value)]);
}

function unpack(entries) {
  const unpackOne = ({ items, token, value }) =>
    items?.map(unpackOne) ?? (token === undefined ? value : attach(token));
  return Object.fromEntries(entries.map(([key, value]) => [key, unpackOne(value)]));
}
