import { ClosedError, type Receiver, reviveError, type Sender } from '../../index.js';
import { checkEnd } from '../check.js';
import { onAbort, reasonOf } from '../signal.js';
import { Client } from './client.js';
import type { ActorReply, ActorRequest, Connection, ConnectOptions } from './types.js';

const enum Listen {
  Batch = 256,
  /** How often a resting connection looks for a late error, or for the end of its server. */
  RestMs = 250,
}

/**
 * The actor that `serve` runs at the other ends of `requests` and `replies`, with the handlers `H`.
 * It ends when `replies` closes, as it does when a worker dies, and closes both.
 */
export function connect<H = Record<string, (value: unknown) => unknown>>(
  requests: Sender<unknown>,
  replies: Receiver<unknown>,
  options: ConnectOptions = {},
): Connection<H> {
  checkEnd('requests', requests, 'sender');
  checkEnd('replies', replies, 'receiver');
  // The handlers' types exist only for the compiler.
  return new Remote(requests, replies as Receiver<ActorReply>, options) as unknown as Connection<H>;
}

class Remote extends Client {
  private isRefed = true;
  /** A receive keeps the process alive. Returning this ends one, at less cost than a signal on each. */
  private listening: AsyncIterator<ActorReply> | undefined = undefined;
  /** Ends the present rest, which does not. */
  private wake: (() => void) | undefined = undefined;

  constructor(
    requests: Sender<ActorRequest>,
    private readonly replies: Receiver<ActorReply>,
    options: ConnectOptions,
  ) {
    super(requests, options);
    onAbort(this.signal, () => replies.close(reasonOf(this.signal)));
    this.live(
      () => this.listen(),
      (reason) => this.close(reason),
    );
  }

  ref(): this {
    this.isRefed = true;
    this.onCallers();
    return this;
  }

  unref(): this {
    this.isRefed = false;
    this.onCallers();
    return this;
  }

  override refuse(): void {
    super.refuse();
    this.onCallers();
  }

  protected override onCallers(): void {
    if (this.mayRest) {
      this.listening?.return?.();
      this.listening = undefined;
    } else this.wake?.();
  }

  private get mayRest(): boolean {
    return !this.isRefed && this.callers.size === 0 && !this.isRefusing;
  }

  private async listen(): Promise<void> {
    const { replies } = this;
    try {
      for (;;) {
        if (this.mayRest) await this.rest();
        else {
          this.listening ??= replies.values({ preventClose: true });
          const next = await this.listening.next();
          if (!next.done) this.settle(next.value);
          if (!next.done && replies.isEmpty) continue;
        }
        for (const reply of replies.tryRecvMany(Listen.Batch)) this.settle(reply);
      }
    } catch (error) {
      if (!(error instanceof ClosedError)) throw error;
      if ('cause' in error) throw error.cause;
    }
  }

  private async rest(): Promise<void> {
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, Listen.RestMs);
      timer.unref?.();
      this.wake = () => resolve(clearTimeout(timer));
    });
    this.wake = undefined;
  }

  private settle(reply: ActorReply): void {
    const caller = this.callers.take(reply.id);
    if (!('error' in reply)) caller?.resolve(reply.value);
    else if (caller !== undefined) caller.reject(reviveError(reply.error));
    else this.report(reviveError(reply.error), reply.name);
  }
}
