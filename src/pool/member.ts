import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  type Worker,
} from 'node:worker_threads';
import { ignore } from '../bus/report.js';
import {
  ClosedError,
  codec,
  DecodeError,
  EMPTY,
  type Receiver,
  reviveError,
  type Sender,
  spsc,
  WorkerDiedError,
} from '../index.js';
import { type Batch, BatchList, ENDED } from './batch.js';
import { Micros } from './pace.js';
import { post } from './port.js';
import {
  Credit,
  Form,
  Notice,
  protocolCodecs,
  type Reply,
  type Request,
  Say,
  type WorkerEnds,
} from './protocol.js';

/** Starts a worker that holds `ends`. */
export type Launch = (ends: Omit<WorkerEnds, 'bell' | 'concurrency'>) => Worker;

/** A larger value goes by the port, which by then is as quick. */
const RING = { bytes: 4 << 20, maxMessageBytes: 2 << 20 };

/** One worker, as the pool sees it: its ends of `protocol.ts`, and the jobs that it has been sent. */
export class Member {
  readonly worker: Worker;
  /** The batches that have not ended, oldest first. */
  readonly batches = new BatchList();
  /** How many of their jobs take up room: all but paused streams. */
  load = 0;
  /** How many of those someone is waiting for. */
  awaited = 0;
  /** How long they should take, in microseconds. */
  backlog = 0;
  completed = 0;
  hasLoaded = false;
  /** False until it has loaded, and from when jobs are taken back until it has caught up. */
  isReady = false;
  /** The last request did not fit. */
  isFull = false;
  /** It is ending, or has been told to. */
  private isLeaving = false;
  private closure: ClosedError | undefined = undefined;
  private sent = 0;
  private lastName: string | undefined = undefined;
  private readonly turn = new Int32Array(new SharedArrayBuffer(4));
  private readonly requests: Sender<Request>;
  private readonly notices: Sender<number>;
  private readonly replies: Receiver<Reply>;
  private readonly port: MessagePort;

  constructor(launch: Launch) {
    const { request, reply } = protocolCodecs();
    const [requestsTx, requests] = spsc.shared(256, { ...RING, codec: request });
    const [noticesTx, notices] = spsc.shared(1024, { codec: codec.f64 });
    const [replies, repliesRx] = spsc.shared(4096, { ...RING, codec: reply });
    const { port1, port2 } = new MessageChannel();
    this.requests = requestsTx;
    this.notices = noticesTx;
    this.replies = repliesRx;
    this.port = port1;
    this.worker = launch({ requests, notices, replies, port: port2, turn: this.turn });
    // The error comes again as the reason why `replies` closed.
    this.worker.on('error', ignore);
    this.worker.unref();
  }

  /** How many of the jobs that it was sent have not started. */
  get unstarted(): number {
    return (this.sent - Atomics.load(this.turn, 0)) | 0;
  }

  /** The number of the next job to start. */
  get next(): number {
    return this.sent - this.unstarted;
  }

  /** The oldest batch with a job that has not started. */
  get waiting(): Batch | undefined {
    const { next } = this;
    if (next === this.sent) return undefined;
    for (const batch of this.batches.toArray()) {
      if (batch.id + batch.values.length > next) return batch;
    }
    return undefined;
  }

  /** Returns false if there is no room. Throws if the ring refuses a batch of several jobs. */
  send(batch: Batch): boolean {
    const { owner, values } = batch;
    const isStream = owner.yielded !== undefined;
    const form = isStream ? Form.Stream : values.length > 1 ? Form.Many : Form.One;
    let isByPort = batch.transfer !== undefined;
    try {
      if (!isByPort && !this.request(form, batch, form === Form.Many ? values : values[0]))
        return false;
    } catch (error) {
      if (form === Form.Many) throw error;
      isByPort = true;
    }
    if (isByPort && !this.request(form | Form.ByPort, batch, undefined)) return false;
    batch.member = this;
    batch.id = this.sent;
    batch.open = values.length;
    batch.micros = isStream ? Micros.Backlog : batch.pace.micros;
    batch.isAwaitingPort = isByPort;
    batch.isPosted = false;
    batch.credit = Credit.Initial;
    this.batches.push(batch);
    this.sent += values.length;
    this.weigh(batch, values.length);
    return true;
  }

  /** Takes back the jobs that have not started, which then never will here. */
  takeBack(): Batch[] {
    const next = this.sent - ((this.sent - Atomics.exchange(this.turn, 0, this.sent)) | 0);
    const taken: Batch[] = [];
    if (next === this.sent) return taken;
    this.isReady = false;
    for (const batch of this.batches.toArray()) {
      const started = Math.max(next - batch.id, 0);
      const count = batch.values.length - started;
      if (count <= 0) continue;
      this.close(batch, count);
      taken.push(started === 0 ? batch : batch.split(started));
    }
    return taken;
  }

  /** Tells the running jobs of `batch` that nobody waits for them. */
  abandon(batch: Batch, isTimeout: boolean): void {
    if (batch.credit > 0) this.awaited -= batch.open;
    batch.isAbandoned = true;
    this.notify(batch, isTimeout ? Notice.Timeout : Notice.Abort);
  }

  /** Gives a stream credit, or cancels a batch. Either ends a pause. */
  notify(batch: Batch, notice: Notice): void {
    if (batch.credit === 0) this.weigh(batch, 1);
    batch.credit += notice === Notice.Credit ? Credit.Step : Infinity;
    this.notices.send(batch.id * Notice.Kinds + notice).catch(ignore);
  }

  /** Acts on the replies that have come. */
  drain(): void {
    if (this.closure !== undefined) return;
    try {
      for (let reply = this.replies.tryRecv(); reply !== EMPTY; reply = this.replies.tryRecv()) {
        this.isFull = false;
        this.receive(reply);
      }
    } catch (error) {
      if (!(error instanceof ClosedError)) throw error;
      this.closure = error;
      this.leave();
    }
  }

  /** Lets the worker end once it has nothing running. */
  dismiss(): void {
    this.leave();
    this.requests.close();
    this.worker.ref();
  }

  kill(): void {
    this.leave();
    this.worker.terminate();
  }

  /** Once the worker has ended: acts on its last replies, and says why it ended. */
  async bury(exitCode: number): Promise<WorkerDiedError> {
    this.leave();
    for (this.drain(); this.closure === undefined; this.drain())
      await this.replies.ready().catch(ignore);
    for (const end of [this.requests, this.notices, this.replies, this.port]) end.close();
    const { cause } = this.closure;
    if (cause instanceof WorkerDiedError) {
      // Until it serves, it is loading, even if it has read its data.
      const isLoading = !this.hasLoaded && (cause.kind === 'throw' || cause.kind === 'exit');
      return isLoading ? Object.assign(cause, { kind: 'load' }) : cause;
    }
    const when = this.hasLoaded ? `with code ${exitCode}` : 'without calling servePool';
    return new WorkerDiedError(`The worker exited ${when}`, {
      kind: this.hasLoaded ? 'exit' : 'load',
      exitCode,
    });
  }

  /** Gives up the jobs that have started and not ended, each as a batch of its own. */
  takeRunning(): Batch[] {
    return this.batches.toArray().flatMap((batch) => {
      this.close(batch, batch.open);
      return batch.values.flatMap((value, at) => (value === ENDED ? [] : [batch.single(at)]));
    });
  }

  private leave(): void {
    this.isLeaving = true;
    this.isReady = false;
  }

  private request(form: number, { owner, pace, values }: Batch, value: unknown): boolean {
    const isQuick = form <= Form.Many && pace.isQuick && pace.micros * values.length < Micros.Quick;
    const name = owner.name === this.lastName ? undefined : owner.name;
    try {
      this.isFull = !this.requests.trySend({ id: this.sent, form, isQuick, name, value });
      if (!this.isFull) this.lastName = owner.name;
      return !this.isFull;
    } catch (error) {
      if (!this.requests.isClosed) throw error;
      this.leave();
      return false;
    }
  }

  private receive({ say, id, at, nanos, value }: Reply): void {
    if (say === Say.Ready) {
      this.hasLoaded = true;
      this.isReady = !this.isLeaving;
      return;
    }
    const batch = this.batches.find(id);
    if (nanos > 0) batch.pace.record(nanos / 1000);
    if (say === Say.Returned) {
      this.end(batch, at);
      batch.owner.resolve(value, batch.index + at);
    } else if (say === Say.Threw) {
      batch.owner.reject(reviveError(value as never), batch.index + at, this.end(batch, at));
    } else if (say === Say.Yielded) {
      this.spendCredit(batch);
      batch.owner.yielded?.(value);
    } else if (say === Say.Wants) {
      if (!this.isLeaving) this.post(batch);
    } else if (say === Say.Begins) {
      batch.isAwaitingPort = batch.isPaused = false;
    } else if (say === Say.Pauses) {
      batch.isPaused = true;
    } else {
      this.receiveByPort(batch, say & ~Say.ByPort, at);
    }
  }

  private receiveByPort(batch: Batch, say: number, at: number): void {
    let value: unknown;
    try {
      value = receiveMessageOnPort(this.port)?.message[0];
    } catch (cause) {
      // A worker has a larger stack, so it can send what is nested too deeply for this thread.
      const error = new DecodeError(`Cannot read the result: ${cause}`, { cause });
      const item = say === Say.Yielded ? this.spendCredit(batch) : this.end(batch, at);
      batch.owner.reject(error, batch.index + at, item);
      return;
    }
    this.receive({ say, id: batch.id, at, nanos: 0, value });
  }

  private spendCredit(batch: Batch): void {
    batch.hasYielded = true;
    if (--batch.credit === 0) this.weigh(batch, -1);
  }

  private post(batch: Batch): void {
    try {
      if (!batch.isAbandoned) {
        post(this.port, batch.values[0], batch.transfer);
        batch.isPosted = true;
        return;
      }
    } catch (error) {
      batch.reject(error);
    }
    this.port.postMessage([]);
    this.close(batch, 1);
  }

  /** Marks a job as having run to its end, and returns its value. */
  private end(batch: Batch, at: number): unknown {
    const item = batch.values[at];
    batch.values[at] = ENDED;
    this.completed++;
    this.close(batch, 1);
    return item;
  }

  /** Takes `count` of a batch's jobs off this worker's hands. */
  private close(batch: Batch, count: number): void {
    if (batch.credit > 0) this.weigh(batch, -count);
    batch.open -= count;
    if (batch.open > 0) return;
    this.batches.remove(batch);
    batch.member = undefined;
    batch.spare?.();
  }

  private weigh(batch: Batch, count: number): void {
    this.load += count;
    if (!batch.isAbandoned) this.awaited += count;
    this.backlog = this.load === 0 ? 0 : this.backlog + count * batch.micros;
  }
}
