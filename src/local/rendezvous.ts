import { holdingWakes, type Line } from '../core/line.js';
import { checkOverflow } from '../core/options.js';
import { defer } from '../core/stack.js';
import { EMPTY } from '../core/types.js';
import { checkCapacity, type LocalOptions } from './channel.js';
import { Queue } from './queue.js';

/**
 * A queue with no room. Whoever comes second runs the operation of the one who waits, and the value
 * passes through `hand` within that one synchronous step.
 */
class Rendezvous<T> extends Queue<T> {
  private hand: T | typeof EMPTY = EMPTY;
  /** Which side came second, during an exchange. */
  private caller: 'sender' | 'receiver' | undefined = undefined;

  constructor(topology: string) {
    super(topology, 0);
    this.sendLine.opposite = this.receiveLine;
    this.receiveLine.opposite = this.sendLine;
  }

  override get accepts(): boolean {
    return this.receiveLine.hasCall;
  }

  override get hasValue(): boolean {
    return this.sendLine.hasCall;
  }

  override whenFull(value: T): boolean {
    if (this.hand !== EMPTY || this.caller === 'sender') return false;
    if (this.caller === undefined)
      return this.exchange('sender', this.receiveLine, value) === EMPTY;
    this.hand = value;
    return true;
  }

  override whenEmpty(): T | typeof EMPTY {
    if (this.caller === 'receiver') return EMPTY;
    if (this.caller === 'sender') return this.takeHand();
    return this.isSealed ? this.nothing() : this.exchange('receiver', this.sendLine, EMPTY);
  }

  /** Tries the operations in `line` until one fills or empties the hand. Returns what is in it. */
  private exchange(caller: 'sender' | 'receiver', line: Line, hand: T | typeof EMPTY) {
    return holdingWakes((): T | typeof EMPTY => {
      const wasEmpty = hand === EMPTY;
      this.hand = hand;
      this.caller = caller;
      try {
        let each = line.first;
        while (each !== null && (this.hand === EMPTY) === wasEmpty && !each.isObserver) {
          // An operation stays without exchanging only if it is an arm of the calling `select`.
          each.attempt();
          each = each.wait === null ? line.first : each.next;
        }
        return this.hand;
      } catch (error) {
        if ((this.hand === EMPTY) === wasEmpty) throw error;
        defer(() => line.wake());
        return this.hand;
      } finally {
        this.caller = undefined;
        this.hand = EMPTY;
      }
    });
  }

  private takeHand(): T | typeof EMPTY {
    const { hand } = this;
    this.hand = EMPTY;
    return hand;
  }
}

/** The queue for `bounded(capacity, options)`. */
export function boundedQueue<T>(
  topology: string,
  capacity: number,
  options?: LocalOptions,
): Queue<T> {
  if (checkCapacity(capacity, 0) > 0) {
    const overflow = checkOverflow(options, ['wait', 'drop-newest', 'drop-oldest']);
    return new Queue(topology, capacity, overflow);
  }
  checkOverflow(options, ['wait']);
  return new Rendezvous(topology);
}
