import { isThenable, quote } from '../../bus/check.js';
import { type Handler, type Handlers, methodsOf } from '../../bus/handlers.js';
import { Latch } from '../../bus/latch.js';
import { ignore } from '../../bus/report.js';
import { afterMicrotasks, afterTurn, now } from '../../core/turn.js';
import { ClosedError, EMPTY } from '../../index.js';
import { inheritedOwn } from '../../node/inherited.js';
import { Micros } from '../pace.js';
import { Form, Notice, type Request, Say, type WorkerEnds } from '../protocol.js';
import type { Fitting, PoolContext } from '../types.js';
import { Assignment, Context } from './context.js';
import { Outbox } from './outbox.js';
import { Room } from './room.js';

let isServing = false;

/**
 * In a worker that `createPool` started, runs its jobs with `handlers`. The worker gets none until this
 * is called, so set up first whatever they need. It exits when the pool ends.
 */
export function servePool<H extends Handlers<PoolContext>>(handlers: Fitting<H>): void {
  const methods = methodsOf<PoolContext>('handlers', handlers);
  const ends = inheritedOwn<WorkerEnds>();
  if (ends?.turn === undefined)
    throw new TypeError('servePool() works only in a worker that createPool() started');
  if (isServing) throw new TypeError('servePool() has been called already in this worker');
  isServing = true;
  new Servant(methods, ends).run().then(() => process.exit());
}

/** The worker's side of `protocol.ts`. */
class Servant {
  private readonly outbox: Outbox;
  private readonly room: Room;
  /** The latest request, and the earlier ones that have a job still running. */
  private latest: Assignment | undefined = undefined;
  private readonly assignments = new Map<number, Assignment>();
  /** Held by each job that did not end at once. */
  private readonly lasting = new Latch();
  private isPolling = false;
  /** That of the latest request. */
  private handler: Handler<PoolContext> = ignore;

  constructor(
    private readonly methods: Map<string, Handler<PoolContext>>,
    private readonly ends: WorkerEnds,
  ) {
    this.outbox = new Outbox(ends);
    this.room = new Room(ends.concurrency);
  }

  async run(): Promise<void> {
    // The rest of the worker's file runs first, and may yet fail.
    await new Promise<void>(afterTurn);
    this.listen();
    this.outbox.tell(Say.Ready, 0);
    await this.serve().catch(unlessClosed);
    this.outbox.ring();
    await this.lasting.idle();
  }

  /** Takes requests until the pool closes their channel. */
  private async serve(): Promise<void> {
    const { outbox } = this;
    const { requests } = this.ends;
    let rungAt = now();
    for (;;) {
      let began = now();
      const isDue = began - rungAt > Micros.Quick / 1000;
      // Awaiting a receive now and then, even one that need not wait, lets timers and I/O run.
      let request = isDue ? EMPTY : requests.tryRecv();
      if (request === EMPTY) {
        outbox.ring();
        request = await requests.recv();
        began = rungAt = now();
      } else if (!request.isQuick) outbox.ring();
      if (request.name !== undefined) this.handler = this.handlerOf(request.name);
      this.latest = new Assignment(request.id, this.poll);
      const starting = this.start(request, this.latest, 0, began);
      if (starting !== undefined) await starting;
    }
  }

  /** Starts the jobs of a request, from `from` on. Returns a promise only if it has to wait. */
  private start(
    request: Request,
    assignment: Assignment,
    from: number,
    began: number,
    hasRoom = false,
  ): Promise<void> | undefined {
    const { id, form, value } = request;
    const { outbox, room, handler } = this;
    const count = form === Form.Many ? (value as unknown[]).length : 1;
    for (let at = from; at < count; at++) {
      const entering = hasRoom && at === from ? undefined : room.enter();
      if (entering !== undefined) {
        outbox.ring();
        return entering.then(() => this.start(request, assignment, at, now(), true));
      }
      const turn = (id + at) | 0;
      if (Atomics.compareExchange(this.ends.turn, 0, turn, turn + 1) !== turn) {
        room.leave();
        outbox.tell(Say.Ready, 0);
        break;
      }
      const context = new Context(assignment);
      let say = Say.Returned;
      let outcome: unknown;
      try {
        if (form > Form.Many) outcome = this.runSlowly(request, handler, assignment, context);
        else outcome = handler(form === Form.Many ? (value as unknown[])[at] : value, context);
        if (isThenable(outcome)) {
          this.follow(outcome, assignment, at, context, at === from ? began : now());
          // If it ends without waiting, its outcome goes out before the next job can end the worker.
          const settled =
            this.ends.concurrency > 1 ? new Promise<void>(afterMicrotasks) : Promise.resolve();
          return settled.then(() => this.start(request, assignment, at + 1, now()));
        }
      } catch (error) {
        say = Say.Threw;
        outcome = error;
      }
      this.end(
        say,
        id,
        at,
        at === count - 1 ? nanosSince(began, count - from) : 0,
        outcome,
        context,
      );
    }
    if (assignment.running > 0) this.assignments.set(id, assignment);
    return undefined;
  }

  private async follow(
    work: PromiseLike<unknown>,
    assignment: Assignment,
    at: number,
    context: Context,
    began: number,
  ): Promise<void> {
    assignment.running++;
    this.lasting.enter();
    let say = Say.Returned;
    let outcome: unknown;
    try {
      outcome = await work;
    } catch (error) {
      say = Say.Threw;
      outcome = error;
    }
    if (outcome === DROPPED) this.room.leave();
    else this.end(say, assignment.id, at, nanosSince(began, 1), outcome, context);
    this.outbox.ring();
    if (--assignment.running === 0) this.assignments.delete(assignment.id);
    this.lasting.leave();
  }

  private end(
    say: Say,
    id: number,
    at: number,
    nanos: number,
    outcome: unknown,
    context: Context,
  ): void {
    Context.end(context);
    this.outbox.end(say, id, at, nanos, outcome, Context.takeMoving(context));
    this.room.leave();
  }

  /** Runs a stream, or a job whose value comes by the port. */
  private async runSlowly(
    { id, form, value }: Request,
    handler: Handler<PoolContext>,
    assignment: Assignment,
    context: Context,
  ): Promise<unknown> {
    if (form & Form.ByPort) {
      const answer = await this.outbox.ask(id);
      if (answer.length === 0) return DROPPED;
      this.poll();
      if (assignment.reason !== undefined) throw assignment.reason;
      this.outbox.tell(Say.Begins, id);
      [value] = answer;
    }
    const result = handler(value, context);
    if ((form & Form.Stream) === 0) return result;
    const values = await result;
    if (
      typeof values !== 'object' ||
      !(Symbol.asyncIterator in Object(values) || Symbol.iterator in Object(values))
    ) {
      throw new TypeError(
        `A handler must be a generator to be streamed, and this one gave ${quote(values)}`,
      );
    }
    for await (const item of values as AsyncIterable<unknown>) {
      this.outbox.send(Say.Yielded, id, 0, 0, item, Context.takeMoving(context));
      this.outbox.ring();
      assignment.credit--;
      // Lets timers and I/O run beside a generator that never waits.
      await this.ends.replies.ready();
      this.poll();
      if (assignment.credit === 0 && assignment.reason === undefined) await this.pause(assignment);
      if (assignment.reason !== undefined) break;
    }
    return undefined;
  }

  /** Gives up a stream's room until its reader has caught up, since the reader may be making calls. */
  private async pause(assignment: Assignment): Promise<void> {
    this.outbox.tell(Say.Pauses, assignment.id);
    this.room.leave();
    await new Promise<void>((resolve) => {
      assignment.resume = () => {
        assignment.resume = undefined;
        resolve(assignment.reason === undefined ? this.room.enter() : this.room.barge());
      };
    });
    this.poll();
    if (assignment.reason !== undefined) return;
    this.outbox.tell(Say.Begins, assignment.id);
    // Either this sees a cancellation, or the pool sees that the stream is running.
    this.poll();
  }

  private readonly listen = (): void => {
    this.poll();
    this.ends.notices.ready().then(this.listen, unlessClosed);
  };

  private readonly poll = (): void => {
    const { notices } = this.ends;
    // Aborting a signal reads it, which polls.
    if (this.isPolling) return;
    this.isPolling = true;
    try {
      for (let notice = notices.tryRecv(); notice !== EMPTY; notice = notices.tryRecv()) {
        const kind = notice % Notice.Kinds;
        const id = (notice - kind) / Notice.Kinds;
        const assignment = id === this.latest?.id ? this.latest : this.assignments.get(id);
        assignment?.notify(kind);
      }
    } catch (error) {
      unlessClosed(error);
    } finally {
      this.isPolling = false;
    }
  };

  private handlerOf(name: string): Handler<PoolContext> {
    return (
      this.methods.get(name) ??
      (() => {
        throw new TypeError(
          `There is no handler ${quote(name)}. The pool has ${[...this.methods.keys()].map(quote).join(', ') || 'none'}`,
        );
      })
    );
  }
}

/** The outcome of a job that the pool has dropped, and expects no reply for. */
const DROPPED: unique symbol = Symbol('dropped');

/** The time for each of `count` jobs. It is never 0, and stays a small integer. */
function nanosSince(began: number, count: number): number {
  return Math.min(((now() - began) * 1e6) / count + 1, 1e9) | 0;
}

function unlessClosed(error: unknown): void {
  if (!(error instanceof ClosedError)) throw error;
}
