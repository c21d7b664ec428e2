const enum Default {
  Messages = 8192,
  /** More may wait while they fit in this: one turn of the event loop can read over 100,000. */
  Bytes = 64 * 1024 * 1024,
  /** What a waiting message is taken to cost besides its own bytes. */
  Overhead = 64,
}

const enum Batch {
  Max = 1024,
  /** A batch counts as waiting until all of it is sent, so it is at most this part of a limit. */
  Share = 64,
}

interface Run<T> {
  values: T[];
  bytes: number;
}

interface Limits {
  buffer?: number | undefined;
  bufferBytes?: number | undefined;
}

/** The values that wait for room in a channel, in batches, since a wait for each costs too much. */
export class Backlog<T> {
  private count = 0;
  private bytes = 0;
  /** The batches are those of `front` from its end, and then those of `back` from its start. */
  private front: Run<T>[] = [];
  private back: Run<T>[] = [];
  private sending: Run<T> | undefined = undefined;
  private readonly batchCount: number;
  private readonly batchBytes: number;

  constructor(private readonly limits: Limits) {
    this.batchCount = Math.min((limits.buffer ?? Infinity) / Batch.Share, Batch.Max);
    this.batchBytes = (limits.bufferBytes ?? Default.Bytes) / Batch.Share;
  }

  /** Adds `value`, which came as this many bytes, if the limits allow. */
  add(value: T, bytes: number): boolean {
    if (!this.hasRoom(bytes)) return false;
    let run = this.back.at(-1);
    if (run === undefined || run.values.length >= this.batchCount || run.bytes >= this.batchBytes) {
      run = { values: [], bytes: 0 };
      this.back.push(run);
    }
    run.values.push(value);
    run.bytes += bytes;
    this.count++;
    this.bytes += bytes;
    return true;
  }

  /** The oldest batch, which counts as waiting until the next call. */
  next(): T[] | undefined {
    this.count -= this.sending?.values.length ?? 0;
    this.bytes -= this.sending?.bytes ?? 0;
    if (this.front.length === 0) [this.front, this.back] = [this.back.reverse(), this.front];
    this.sending = this.front.pop();
    return this.sending?.values;
  }

  private hasRoom(bytes: number): boolean {
    const { count, limits } = this;
    const total = this.bytes + bytes;
    if (limits.buffer === undefined && limits.bufferBytes === undefined) {
      return count < Default.Messages || total + count * Default.Overhead <= Default.Bytes;
    }
    return count < (limits.buffer ?? Infinity) && total <= (limits.bufferBytes ?? Infinity);
  }
}
