import { describeCodec } from '../codec/declared/describe.js';
import type { Codec, CodecDescription } from '../codec/types.js';
import { checkChoice, checkInteger, checkOverflow } from '../core/options.js';
import type { Overflow } from '../core/types.js';
import { Size } from './layout.js';

/** Options for a channel in shared memory. */
export interface SharedOptions<T = unknown> {
  /** How values become bytes. The default is `codec.any`. */
  codec?: Codec<T> | undefined;
  /** The largest encoded message. The default is 64 MiB, or 1 MiB on a topic, a watch and a rendezvous. */
  maxMessageBytes?: number | undefined;
  /**
   * The most bytes of messages that wait at once, though an empty channel takes any one message.
   * The default is the capacity times 64 KiB (256 bytes on a topic), or `maxMessageBytes` if that is
   * more, up to 256 MiB. Memory is used only as the backlog needs it.
   */
  bytes?: number | undefined;
  /** The most live handles on a side that can be cloned. The default is 64. */
  handles?: number | undefined;
  /** What a send does when the channel is full. The default is `'wait'`. */
  overflow?: Exclude<Overflow, 'drop-oldest'> | undefined;
  /**
   * How a call waits. `'adaptive'`, the default, polls only while that costs less than sleeping.
   * `'spin'` spends a core for the lowest latency, and `'sleep'` never polls.
   */
  wait?: WaitPolicy | undefined;
}

export type WaitPolicy = 'adaptive' | 'spin' | 'sleep';

export type TopologyName = 'spsc' | 'mpsc' | 'mpmc' | 'spmc' | 'topic' | 'oneshot' | 'watch';

/** All that a thread needs to find its way around a channel's memory. It travels in tokens. */
export interface Spec {
  readonly topology: TopologyName;
  readonly capacity: number;
  readonly codec: CodecDescription;
  readonly maxMessageBytes: number;
  readonly bytes: number;
  /** Whether large messages and long backlogs go to memory that is only reserved until then. */
  readonly spills: boolean;
  /** How many seats each `Side` has. */
  readonly seats: readonly [number, number];
  readonly drops: boolean;
  readonly wait: WaitPolicy;
}

const enum Limit {
  Capacity = 1 << 26,
  MessageBytes = 1 << 29,
  Bytes = 1 << 30,
  /** The most that the default byte budgets of one channel add up to. */
  DefaultBytes = 1 << 28,
}

/** The default limits of a channel that spills, and of one that has all its memory from the start. */
const enum Default {
  SpilledMessage = 1 << 26,
  SpilledEach = 1 << 16,
  Message = 1 << 20,
  Each = 256,
}

const MANY_SENDERS = ['mpsc', 'mpmc', 'topic', 'oneshot', 'watch'];
const MANY_RECEIVERS = ['mpmc', 'spmc', 'topic', 'watch'];

/** Checks a constructor's arguments, and fills in the defaults. */
export function specOf<T>(
  topology: TopologyName,
  capacity: number,
  options?: SharedOptions<T>,
): Spec {
  checkInteger('capacity', capacity, topology === 'mpmc' ? 0 : 1, Limit.Capacity);
  const overflow = checkOverflow(options, policiesFor(topology, capacity));
  const { handles = 64 } = options ?? {};
  checkInteger('handles', handles, 1, 1 << Size.SeatBits);
  // The others have room for a message for each handle, which would be too many addresses.
  const spills = capacity > 0 && topology !== 'topic' && topology !== 'watch';
  return {
    topology,
    capacity: capacity + 0,
    ...limitsOf(capacity, topology === 'topic' ? handles : 1, spills, options),
    codec: describeCodec(options?.codec),
    seats: [
      MANY_SENDERS.includes(topology) ? handles : 1,
      MANY_RECEIVERS.includes(topology) ? handles : 1,
    ],
    drops: overflow === 'drop-newest',
    wait: checkChoice('wait', options?.wait, ['adaptive', 'spin', 'sleep']),
  };
}

/** `spec`, for where its spill cannot be reserved. Limits that the user has set stay. */
export function withoutSpill(spec: Spec, options: SharedOptions | undefined): Spec {
  return { ...spec, ...limitsOf(spec.capacity, 1, false, options) };
}

/** How many bytes `capacity` small messages are given. */
export function usualBytes(capacity: number): number {
  return Default.Each * capacity;
}

function limitsOf(
  capacity: number,
  rings: number,
  spills: boolean,
  options: Pick<SharedOptions, 'bytes' | 'maxMessageBytes'> | undefined,
): Pick<Spec, 'bytes' | 'maxMessageBytes' | 'spills'> {
  const { maxMessageBytes = spills ? Default.SpilledMessage : Default.Message } = options ?? {};
  checkInteger('maxMessageBytes', maxMessageBytes, 1, Limit.MessageBytes);
  const full = spills ? Default.SpilledEach * capacity : usualBytes(capacity);
  const roomy = Math.min(Math.max(full, maxMessageBytes), Limit.DefaultBytes / rings);
  const { bytes = Math.floor(roomy) } = options ?? {};
  checkInteger('bytes', bytes, 1, Limit.Bytes);
  return { maxMessageBytes, bytes, spills };
}

function policiesFor(topology: TopologyName, capacity: number): Overflow[] {
  if (topology === 'topic') return ['drop-newest'];
  const canFill = capacity > 0 && topology !== 'oneshot' && topology !== 'watch';
  return canFill ? ['wait', 'drop-newest'] : ['wait'];
}
