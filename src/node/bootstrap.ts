// A worker is prepared before its own file loads, which may never happen. The code for that cannot
// be imported, since this package may have been bundled, so it travels as the source text of
// functions. Each of them may use only its arguments, globals and `const enum` members. None is
// async or spreads an object, for which a compiler may call a helper.

import { runInThisContext } from 'node:vm';
import { describeError } from '../core/describe-error.js';
import { reasonBytes } from '../shared/ownership/reason.js';
import { abandon, announce, recordReason, seatsHeld } from '../shared/ownership/release.js';
import { deathOf } from './death.js';
import { ENVELOPE, type Envelope, Status } from './envelope.js';
import { releaseOnExit } from './exit.js';
import { loadFile } from './load.js';
import { writeDirectly } from './output.js';

const TOOLS = {
  abandon,
  announce,
  deathOf,
  describeError,
  loadFile,
  reasonBytes,
  recordReason,
  releaseOnExit,
  seatsHeld,
  writeDirectly,
};

export type Tools = typeof TOOLS;

function setUp(tools: Tools, envelope: Envelope, load?: (url: string) => Promise<unknown>) {
  const { file, status } = envelope;
  if (!envelope.isSetUp) {
    envelope.isSetUp = true;
    tools.releaseOnExit(envelope, tools);
    tools.writeDirectly(process.stdout, Status.Stdout, status);
    tools.writeDirectly(process.stderr, Status.Stderr, status);
    const preload = process.execArgv.findIndex((flag) => flag.includes('ringway.spawn'));
    if (preload >= 0 && process.execArgv[preload].startsWith('--import=data:'))
      process.execArgv.splice(preload, 1);
  }
  if (file === undefined || load === undefined) return undefined;
  process.argv.splice(1, Infinity, ...file.argv);
  return Promise.resolve(tools.loadFile(file, load)).then(() => {
    Atomics.store(status, Status.Loaded, 1);
  });
}

let script: string | undefined;

/**
 * A script whose value is `setUp`, given its tools. Coverage counters and esbuild's `keepNames` put
 * calls to their own helpers into functions. So every name that is no global resolves to a stand-in,
 * which has every property, and returns its first argument or else itself.
 */
export function setupScript(): string {
  script ??= `{
const standIn = new Proxy((first) => first ?? standIn, { get: () => standIn, set: () => true });
const scope = new Proxy({}, {
  has: (_, name) => !(name in globalThis),
  get: (_, name) => typeof name === 'string' ? standIn : undefined,
});
with (scope) (function () {
'use strict';
return (${setUp}).bind(undefined, {${Object.entries(TOOLS).map(([name, tool]) => `\n${name}: ${tool}`)}});
})();
}`;
  return script;
}

/** Prepares this worker, unless that was done before its file loaded. */
export function setUpLate(envelope: Envelope): void {
  if (!envelope.isSetUp) runInThisContext(envelope.setup)(envelope);
}

/** These modules are short because Node quotes them in the error for a file that is missing. */
function moduleUrl(body: string): string {
  const imports = 'import{workerData as w}from"node:worker_threads";import v from"node:vm"';
  return `data:text/javascript,${imports};const e=w&&w["${ENVELOPE}"];${body}`;
}

/** The module that prepares a worker and then loads its file. */
export function programUrl(): URL {
  return new URL(moduleUrl('await v.runInThisContext(e.setup)(e,u=>import(u))'));
}

/** The module that only prepares it. Workers further down inherit this, whoever starts them. */
export function preloadUrl(): string {
  return moduleUrl('if(e)v.runInThisContext(e.setup)(e)');
}
