import type { MessagePort } from 'node:worker_threads';
import { type Codec, codec, type Receiver, type Sender } from '../index.js';

// What joins the pool to one worker.
//
//   requests   pool -> worker   batches of jobs, in the order in which they are to start
//   notices    pool -> worker   cancellations and credit, which a busy handler can poll
//   replies    worker -> pool   each outcome, sent before the next job starts
//   bell       workers -> pool  "there are replies". The pool sleeps on this alone.
//   port       both ways        the values that a ring cannot take
//   turn       one shared word  the number of the next job that may start
//
// The pool numbers a worker's jobs 0, 1, 2 and so on, and keeps each value until its outcome comes.
// The worker starts job n only by swapping `turn` from n to n + 1. The pool takes back every job that
// has not started by setting `turn` past the last that it sent. So the word settles, in one step, who
// has each job, and that serves for all three cases: a job is cancelled, it is stuck behind a long
// one, or its worker has died. After a death, a job below `turn` with no reply is one that had started.
//
// To wake a thread costs more than many quick jobs. So the pool sends their requests together, and a
// worker rings once for many replies. A reply itself is never saved up, so a death cannot lose it.
//
// A value for the port is posted when the worker asks for it, so until then its job can be taken
// back like any other. A result is posted before the reply that announces it.

/** The worker's ends. */
export interface WorkerEnds {
  readonly requests: Receiver<Request>;
  readonly notices: Receiver<number>;
  readonly replies: Sender<Reply>;
  readonly bell: Sender<number>;
  readonly port: MessagePort;
  readonly turn: Int32Array;
  readonly concurrency: number;
}

export const enum Form {
  One = 0,
  /** `value` is an array, with a job for each item. */
  Many = 1,
  Stream = 2,
  /** A flag: the value is to be asked for. */
  ByPort = 4,
}

export interface Request {
  /** The number of its first job. */
  readonly id: number;
  readonly form: number;
  /** Its jobs are known to be quick, so the bell for earlier ones may wait for them. */
  readonly isQuick: boolean;
  /** Left out if it is the same as in the request before. */
  readonly name?: string | undefined;
  readonly value: unknown;
}

export const enum Say {
  Returned = 0,
  Threw = 1,
  Yielded = 2,
  /** The worker has loaded, or has come to a job that was taken back. Either way it is not stuck. */
  Ready = 3,
  /** Asks for the job's value by the port. The answer is `[value]`, or `[]` to drop the job. */
  Wants = 4,
  /** That value has come, or a pause is over, and the handler runs. */
  Begins = 5,
  /** A stream is out of credit, and has made room for another job. */
  Pauses = 6,
  /** A flag: the value is waiting in the port. */
  ByPort = 8,
}

export interface Reply {
  readonly say: number;
  /** The request, and the job's position in it. */
  readonly id: number;
  readonly at: number;
  /** How long such a job takes, or 0 if this one was not timed. */
  readonly nanos: number;
  readonly value: unknown;
}

/** A notice is a request's id times `Kinds`, plus one of the others. */
export const enum Notice {
  Credit = 0,
  Abort = 1,
  Timeout = 2,
  Kinds = 3,
}

export const enum Credit {
  /** How far a stream may run ahead of its reader. */
  Initial = 64,
  Step = 32,
}

let codecs: { request: Codec<Request>; reply: Codec<Reply> } | undefined;

export function protocolCodecs(): NonNullable<typeof codecs> {
  const { any, bool, f64, optional, string, struct, u8, u16, u32 } = codec;
  codecs ??= {
    request: struct({ id: f64, form: u8, isQuick: bool, name: optional(string), value: any }),
    reply: struct({ say: u8, id: f64, at: u16, nanos: u32, value: any }),
  };
  return codecs;
}
