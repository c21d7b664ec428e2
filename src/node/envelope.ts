import { workerData } from 'node:worker_threads';
import type { TokenData } from '../shared/ownership/token.js';
import type { WorkerFile } from './load.js';
import type { Parcel } from './walk.js';

/** The key of `workerData` under which `spawn` tells the worker what to run and what it holds. */
export const ENVELOPE = 'ringway.spawn';

export interface Envelope {
  /** The script that prepares the worker. See `bootstrap.ts`. */
  readonly setup: string;
  /** Set once that has run. */
  isSetUp?: boolean;
  /** There is none if a function of the user's made the `Worker`, which then loads its own. */
  readonly file: WorkerFile | undefined;
  /** The worker's `Family.path`. */
  readonly path: string;
  readonly data: Parcel;
  /** What a pool tells its worker, out of the user's sight. */
  readonly own: Parcel;
  /** The tokens in both, which the worker lets go of as it ends. */
  readonly tokens: TokenData[];
  /** The words that `Status` names, which the worker shares with its parent. */
  readonly status: Int32Array;
}

export const enum Status {
  /** 1 once the worker's file has loaded, or has called `inherited`. */
  Loaded,
  /** 1 while the worker writes to that file descriptor itself. These are also their numbers. */
  Stdout,
  Stderr,
  Count,
}

/** This thread's envelope, if `spawn` started it. */
export function ownEnvelope(): Envelope | undefined {
  return workerData?.[ENVELOPE];
}
