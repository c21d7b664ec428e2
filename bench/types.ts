// What the cases, the harness and the reports say to each other. All of it travels as JSON.
import type { SetName } from './harness/documents.js';

/** A case's settings, with its contender's own on top. */
export interface Options {
  payload: 'integer' | 'double' | 'record' | 'line' | 'block' | 'packet' | 'document' | 'stamped';
  /** The bytes in a line or a block. */
  size?: number;
  /** Where the documents come from. */
  set?: SetName;
  capacity: number;
  senders?: number;
  receivers?: number;
  /** Every receiver gets every message. */
  broadcast?: boolean;
  /** The sender is the main thread, and not a worker. */
  fromMain?: boolean;

  /** For the `warm` probe: each round is a multiple of this many messages. */
  smallestRound?: number;
  /** For the `cold` probe: how many messages to time, and how many of the first to time apart. */
  count?: number;
  first?: number;
  /** For the `paced` probe: messages a second. */
  pace?: number;
  /** Run other traffic through ringway first, in every thread. */
  mix?: boolean;
  /** Count each thread's allocations. */
  weigh?: boolean;
  oneCpu?: boolean;
  needsNode?: number;

  // The rest are read only by contenders.
  topology?: 'spsc' | 'mpsc' | 'mpmc' | 'spmc';
  form?: 'blocking' | 'batch' | 'async';
  codec?: 'f64' | 'string' | 'bytes' | 'struct';
  batch?: number;
  transfer?: boolean;
  burst?: number;
  backlog?: number;
  waiters?: number;
  inFlight?: number;
  pool?: 'ringway' | 'piscina' | 'tinypool' | 'poolifier';
  emitter?: 'ringway' | 'node:events' | 'eventemitter3' | 'tseep';
}

/** `Options` in which a contender's cases always set `K`. */
export type With<K extends keyof Options> = Options & Required<Pick<Options, K>>;

/** What the receivers of a round report. */
export interface Tally {
  count: number;
  /** The messages' digests, added up as 32-bit integers. */
  sum: number;
  /** The milliseconds that each round trip, or each delivery, took. */
  times?: Float64Array | undefined;
  /** The share of the round in which the receiver's event loop was busy. */
  loop?: number | undefined;
  /** The heap bytes allocated. */
  allocated?: number | undefined;
  /** The most that resident memory grew, in MiB. */
  memory?: number | undefined;
}

/** Moves `count` messages, and ends when they have all arrived. */
export type Round = (count: number) => Tally | Promise<Tally>;

/** `entry` is an export of contenders/`file`.ts that takes the options and returns a `Round`. */
export interface Contender {
  name: string;
  file: string;
  entry: string;
  options: Options;
}

/** Ratios are ringway (`ours`) over the fastest of `against`. `also` is shown beside them. */
export type Part = 'ours' | 'against' | 'also';

/** What a probe measured, or why it could not. */
export interface Figures {
  /** Messages a second. */
  rate?: number | undefined;
  /** The rate of the first messages of a new process. */
  firstRate?: number | undefined;
  /** Microseconds, by percentile. */
  latency?: Record<string, number> | undefined;
  /** How far the rate or the median latency varies, as a share of it. */
  spread?: number | undefined;
  /** The whole process's CPU time for each message, in microseconds. */
  cpu?: number | undefined;
  loop?: number | undefined;
  memory?: number | undefined;
  /** A memory check's one figure. */
  value?: number | undefined;
  failed?: string;
  skipped?: string;
}

/**
 * What a target is about. `speed`, `first` and `p99` are how many times faster ringway is, and must
 * reach the target. `cpu` and `delay` are ringway's over the peer's, and `memory` is ringway's
 * growth in MiB: these must stay within it.
 */
export type Metric = 'speed' | 'first' | 'p99' | 'cpu' | 'delay' | 'memory';

export interface Target {
  metric: Metric;
  must: number;
  aim?: number;
  /** The contender that the aim is measured against, if not the case's peer. */
  aimAgainst?: string;
  /** The case number, where two cases are read from one run. */
  number?: number;
}

/** The table of docs/benchmarks.md that a case goes in. */
export type Section =
  'documents' | 'pool' | 'paced' | 'making' | 'streams' | 'trips' | 'local' | 'payload' | 'threads';

export interface Heading {
  number?: number;
  title: string;
  section: Section;
  targets: Target[];
  /** The case's label on a chart's axis. */
  x?: string;
}

export interface Case extends Heading {
  /** How it is timed: see harness/probes.ts. */
  probe: 'warm' | 'cold' | 'paced';
  /** A contender that is `extra` runs only with `--all`. */
  contenders: (Contender & { part: Part; extra?: boolean })[];
  extra?: boolean;
}

/** What one process is to measure. */
export interface Job {
  probe: Case['probe'] | 'allocation' | 'residentGrowth' | 'idleChannel' | 'afterBurst';
  contender?: Contender;
  quick?: boolean;
  all?: boolean;
}

/** A job for a probe that runs a contender. */
export type ContenderJob = Job & { contender: Contender };

/** A check of memory or scaling. Its jobs' figures give a `value`, which must be under `limit`. */
export interface Check {
  title: string;
  jobs: Job[];
  value?: (figures: Figures[]) => number;
  unit: string;
  limit: number;
}

export type Measured = Figures & { name: string; part: Part; options: Options };

export interface CaseResult extends Heading {
  contenders: Measured[];
  /** The lowest and highest ratio, where several runs were combined. */
  range?: [number, number];
}

export type CheckResult = Pick<Check, 'title' | 'unit' | 'limit'> & Figures;

export interface Results {
  node: string;
  machine: string;
  quick: boolean;
  cases: CaseResult[];
  checks: CheckResult[];
}
