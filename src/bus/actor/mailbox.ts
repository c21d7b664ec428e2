import { ClosedError, type Receiver } from '../../index.js';
import { checkType, isThenable, quote } from '../check.js';
import { Failures } from '../failures.js';
import { type Handler, methodsOf } from '../handlers.js';
import { Latch } from '../latch.js';
import type { Report } from '../report.js';
import { causedBy, failed, isCancellation, onAbort, reasonOf } from '../signal.js';
import { type ActorContext, type ActorRequest, Later, type ServeOptions } from './types.js';

/** Where the outcomes of calls go. A promise means that the mailbox should wait. None may throw. */
export interface Replies {
  /** Whether the caller may still be waiting. */
  isAwaited(id: number): boolean;
  resolve(request: ActorRequest, value: unknown): Promise<void> | undefined;
  reject(request: ActorRequest, error: unknown): Promise<void> | undefined;
}

/** The task that a mailbox runs in. */
export interface Host {
  readonly name: string;
  readonly signal: AbortSignal;
  readonly report: Report;
  /** Takes no more messages. */
  refuse(): void;
  /** Aborts `signal`, with no more to handle. A failure is the `reason`. */
  drained(reason?: unknown): void;
}

/** The life of an actor: its hooks, and its handlers one at a time. */
export class Mailbox {
  /** Whether a group is stopping the actor, which then waits for its `later` replies. */
  isDraining = false;
  private readonly methods: Map<string, Handler<ActorContext>>;
  private readonly context: ActorContext;
  /** Held by each reply that is still to come. */
  private readonly postponed = new Latch();

  constructor(
    handlers: object,
    private readonly requests: Receiver<ActorRequest>,
    private readonly replies: Replies,
    private readonly host: Host,
    private readonly hooks: ServeOptions,
  ) {
    this.methods = methodsOf('handlers', handlers);
    for (const hook of ['started', 'stopped'] as const) {
      if (hooks[hook] !== undefined) checkType(hook, hooks[hook], 'function');
    }
    this.context = {
      signal: host.signal,
      stop: () => host.refuse(),
      later: (reply) => new Later(reply),
    };
  }

  async run(): Promise<void> {
    const { context, hooks, host } = this;
    // Sealing ends the loop below, and costs less than a signal on every receive.
    onAbort(host.signal, () => this.requests.seal());
    // The hook may refer to the actor, which its maker has yet to return.
    await undefined;
    const failures = new Failures();
    let hasStarted = false;
    try {
      if (!host.signal.aborted) {
        await hooks.started?.(context);
        hasStarted = true;
      }
      await this.handleAll();
      if (this.isDraining) await this.postponed.idleOr(host.signal);
    } catch (error) {
      const isFailure = !isCancellation(error, host.signal);
      if (isFailure) failures.add(error);
      this.reportUnhandled([]);
      this.requests.close(isFailure ? error : reasonOf(host.signal));
      if (isFailure) host.drained(failed(host.name, error));
    }
    host.drained();
    try {
      if (hasStarted) await hooks.stopped?.(context);
    } catch (error) {
      failures.add(error);
    }
    // A reply that the last message or the hook has settled may be a few promises away.
    if (this.postponed.count > 0) await turn();
    failures.throwIfAny(host.name);
  }

  private async handleAll(): Promise<void> {
    const { requests, host } = this;
    for (;;) {
      let request: ActorRequest;
      try {
        request = await requests.recv();
      } catch (error) {
        if (error instanceof ClosedError && !('cause' in error)) return;
        throw error;
      }
      if (host.signal.aborted) return this.reportUnhandled([request]);
      const handling = this.handle(request);
      if (handling !== undefined) await handling;
    }
  }

  // Not async, so that a handler that is not costs no promise.
  private handle(request: ActorRequest): Promise<void> | undefined {
    if (request.id < 0) {
      this.isDraining = true;
      return undefined;
    }
    if (request.id !== 0 && !this.replies.isAwaited(request.id)) return undefined;
    try {
      const method = this.methods.get(request.name);
      if (method === undefined) {
        throw new TypeError(`${quote(this.host.name)} has no handler ${quote(request.name)}`);
      }
      const result = method(request.value, this.context);
      return isThenable(result) ? this.await(request, result) : this.succeed(request, result);
    } catch (error) {
      return this.fail(request, error);
    }
  }

  private await(request: ActorRequest, result: PromiseLike<unknown>): Promise<void> {
    return Promise.resolve(result).then(
      (value) => this.succeed(request, value),
      (error) => this.fail(request, error),
    );
  }

  private succeed(request: ActorRequest, value: unknown): Promise<void> | undefined {
    if (value instanceof Later) this.postponed.hold(this.await(request, value.reply));
    else if (request.id !== 0) return this.replies.resolve(request, value);
    return undefined;
  }

  private fail(request: ActorRequest, error: unknown): Promise<void> | undefined {
    if (request.id !== 0 && this.replies.isAwaited(request.id)) {
      return this.replies.reject(request, error);
    }
    if (!isCancellation(error, this.host.signal)) this.host.report(error, request.name);
    return undefined;
  }

  /** Empties the mailbox. Callers learn of the end by themselves, but senders would not. */
  private reportUnhandled(taken: ActorRequest[]): void {
    const { requests, host } = this;
    const rest = requests.isEmpty || requests.isClosed ? [] : requests.tryRecvMany(Infinity);
    const unsent = [...taken, ...rest].filter(({ id }) => id === 0);
    if (unsent.length === 0) return;
    const message = `${quote(host.name)} ended with ${unsent.length} unhandled`;
    const error = new ClosedError(message, causedBy(reasonOf(host.signal)));
    error.unsent = unsent.map(({ name, value }) => ({ name, value }));
    host.report(error, host.name);
  }
}

/** Waits for a turn of the event loop, by a way that fake timers leave alone. */
function turn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof MessageChannel === 'undefined') return void setTimeout(resolve);
    const { port1, port2 } = new MessageChannel();
    const onMessage = () => resolve(port1.close());
    // For `onmessage` Node would load its HTTP client.
    if (port1.on === undefined) Object.assign(port1, { onmessage: onMessage });
    else port1.on('message', onMessage);
    port2.postMessage(0);
  });
}
