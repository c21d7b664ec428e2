import { checkType, isThenable, quote } from '../bus/check.js';
import { iteratorOf } from '../bus/intake.js';
import { ignore } from '../bus/report.js';
import { brand } from '../core/brand.js';
import { Batch } from './batch.js';
import type { Desk } from './call.js';
import { END, Flow, failure, Mark, PENDING } from './flow.js';
import { checkCount, transferOf } from './options.js';
import { Micros, type Pace } from './pace.js';
import type { MapOptions } from './types.js';

export type Source = Iterable<unknown> | AsyncIterable<unknown>;

/** An item of a `map` has failed. `cause` is what its handler threw, or the `WorkerDiedError`. */
export class ItemError<V = unknown> extends Error {
  static {
    brand(ItemError, 'ItemError');
  }
  override readonly name = 'ItemError';
  readonly code = 'ERR_POOL_ITEM';
  /** The item's position in the source, from 0. */
  readonly index: number;
  /** The item. It is not enumerable, so that it stays out of logs. */
  declare readonly item: V;

  constructor(handler: string, index: number, item: V, cause: unknown) {
    const detail = (cause as Error | undefined)?.message ?? quote(cause);
    super(`${quote(handler)} failed on item ${index}: ${detail}`, { cause });
    this.index = index;
    Object.defineProperty(this, 'item', { value: item });
  }
}

const enum Ahead {
  /** How many batches for each worker keep it busy while the loop takes results. */
  Batches = 6,
  /** Behind a slow item, the map goes on for this many items a worker, or this much text and bytes. */
  Items = 4096,
  Bytes = 1 << 26,
  /** A batch is closed once its text and bytes reach this. */
  BatchBytes = 1 << 19,
}

/** A job for each item of a source. It reads only as far ahead as keeps the workers busy. */
export class Mapping extends Flow {
  private readonly isOrdered: boolean;
  private readonly ahead: number;
  private readonly onError: MapOptions['onError'];
  private readonly transfer: MapOptions['transfer'];
  private readonly pace: Pace;
  private readonly source: Iterator<unknown> | AsyncIterator<unknown>;
  private readonly isReceiver: boolean;
  /** The error of the pool's stop. */
  private refusal: unknown = undefined;
  private isReading = false;
  private isSourceClosed = false;
  /** What the loop meets after the last item. Once it is set, no more are taken. */
  private last: Mark | undefined = undefined;
  private taken = 0;
  private ended = 0;
  /** The items that are taken and not yet sent. */
  private items: unknown[] = [];
  private isFlushDue = false;
  /** The size of the last batch, if its bytes closed it. */
  private heavy = Infinity;
  /** The text and bytes taken since the loop last moved. */
  private held = 0;
  /** How many items to take next, and how many may then be out. */
  private size = 1;
  private window = 0;
  private resume: (() => void) | undefined = undefined;

  constructor(desk: Desk, name: string, source: Source, options: MapOptions) {
    super(desk, name, options);
    const { ordered = true, ahead = Ahead.Items * desk.size, onError, transfer } = options;
    if (typeof ordered !== 'boolean')
      throw new TypeError(`ordered must be true or false, not ${quote(ordered)}`);
    if (onError !== undefined) checkType('onError', onError, 'function');
    if (transfer !== undefined) checkType('The transfer option of map', transfer, 'function');
    this.isOrdered = ordered;
    this.ahead = checkCount('ahead', ahead, 1);
    this.onError = onError;
    this.transfer = transfer;
    this.pace = desk.scheduler.paceOf(name);
    this.source = open(source);
    this.isReceiver = 'tryRecv' in Object(source);
  }

  resolve(entry: unknown, index: number): void {
    if (this.isOrdered) this.fill(index, entry);
    else this.add(entry);
    if (++this.ended === this.taken && this.last !== undefined) this.finish(this.last);
    else if (this.wake !== undefined) this.makeRoom();
  }

  reject(cause: unknown, index: number, item: unknown): void {
    const { onError, name } = this;
    const error = new ItemError(name, index, item, cause);
    this.resolve(
      onError === undefined ? failure(error) : new Mark(() => onError(error, name)),
      index,
    );
    if (onError === undefined) this.takeNoMore(END);
  }

  refuse(error: unknown): void {
    this.refusal = error;
    // A receiver's read can be called off. It may have a message already, so `pump` ends the map.
    if (this.isReading && this.isReceiver) this.source.return?.();
    else this.takeNoMore(failure(error));
    this.flush();
  }

  protected begin(): void {
    this.pump().then(
      () => this.sourceEnded(END),
      (error) => this.sourceEnded(failure(error)),
    );
  }

  protected advanced(): void {
    if (this.wake === undefined) this.held = 0;
    this.makeRoom();
  }

  protected closeSource(): Promise<void> | undefined {
    this.takeNoMore(END);
    if (this.isSourceClosed) return undefined;
    this.isSourceClosed = true;
    const closing = (async () => void (await this.source.return?.()))();
    // A generator does not return until its pending `next` has settled, which may be never.
    return this.isReading ? void closing.catch(ignore) : closing;
  }

  private async pump(): Promise<void> {
    while (this.last === undefined) {
      this.plan();
      if (!this.hasRoom()) {
        await new Promise<void>((resolve) => {
          this.resume = resolve;
        });
        continue;
      }
      const due = performance.now() + Micros.Batch / 1000;
      let bytes = 0;
      let count = 0;
      while (count < this.size && bytes < Ahead.BatchBytes) {
        let step = this.source.next();
        if (isThenable(step)) {
          this.flushSoon();
          this.isReading = true;
          step = await step;
          this.isReading = false;
          if (this.refusal !== undefined) {
            throw Object.assign(this.refusal as Error, { unsent: step.done ? [] : [step.value] });
          }
        }
        if (step.done) {
          this.isSourceClosed = true;
          return;
        }
        if (this.last !== undefined) return;
        bytes += this.take(step.value);
        // A source that computes each item does not wait, and may still be slow.
        if ((++count & (count - 1) & 31) === 0 && performance.now() > due) break;
      }
      this.held += bytes;
      this.heavy = bytes < Ahead.BatchBytes ? 2 * this.heavy : count;
      this.flush();
    }
  }

  private plan(): void {
    const { size, concurrency } = this.desk;
    const share = Math.floor(this.ahead / (size * Ahead.Batches));
    this.size = Math.max(1, Math.min(this.pace.batchSize, this.heavy, share));
    this.window = Math.min(this.ahead, size * Ahead.Batches * Math.max(this.size, concurrency));
  }

  private hasRoom(): boolean {
    const then = this.taken + this.size;
    if (then - this.given <= this.window) return true;
    // The loop waits for a slow item, which is no reason for the other workers to.
    return (
      this.wake !== undefined &&
      then - this.ended <= this.window &&
      then - this.given <= this.ahead &&
      this.held < Ahead.Bytes
    );
  }

  private makeRoom(): void {
    if (this.resume === undefined || !(this.hasRoom() || this.last !== undefined)) return;
    this.resume();
    this.resume = undefined;
  }

  /** Returns the item's size, where that is plain to see. */
  private take(item: unknown): number {
    const bytes =
      typeof item === 'string' ? item.length : ArrayBuffer.isView(item) ? item.byteLength : 0;
    const transfer = this.transfer && transferOf(this.transfer(item));
    if (transfer !== undefined) this.flush();
    if (this.isOrdered) this.add(PENDING);
    this.items.push(item);
    this.taken++;
    if (transfer !== undefined) this.flush(transfer);
    return bytes;
  }

  private flush(transfer?: readonly object[]): void {
    const { items } = this;
    if (items.length === 0 || this.isOver) return;
    this.items = [];
    this.desk.scheduler.submit(
      new Batch(this, this.pace, this.taken - items.length, items, transfer),
    );
  }

  /** Sends what there is as soon as the source has to wait, which is when the microtasks run out. */
  private flushSoon(): void {
    if (this.isFlushDue || this.items.length === 0) return;
    this.isFlushDue = true;
    process.nextTick(() => {
      this.isFlushDue = false;
      this.flush();
    });
  }

  private sourceEnded(last: Mark): void {
    this.isReading = false;
    this.takeNoMore(last);
    this.flush();
  }

  private takeNoMore(last: Mark): void {
    if (this.last !== undefined) return;
    this.last = last;
    this.makeRoom();
    if (this.ended === this.taken) this.finish(last);
  }
}

function open(source: Source): Iterator<unknown> | AsyncIterator<unknown> {
  if (Symbol.asyncIterator in Object(source)) return iteratorOf(source as AsyncIterable<unknown>);
  if (Symbol.iterator in Object(source)) return (source as Iterable<unknown>)[Symbol.iterator]();
  throw new TypeError(`source must be an iterable, a stream or a receiver, not ${quote(source)}`);
}
