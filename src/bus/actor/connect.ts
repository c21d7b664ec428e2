import { ClosedError, type Receiver, type Sender } from '../../index.js';
import { checkEnd } from '../check.js';
import { onAbort } from '../signal.js';
import { Client } from './client.js';
import { errorOf } from './failure.js';
import type { Actor, ActorReply, ActorRequest, ConnectOptions } from './types.js';

/**
 * The actor that `serve` runs at the other ends of `requests` and `replies`, with the handlers `H`.
 * It ends when `replies` closes, as it does when a worker dies, and closes both.
 */
export function connect<H = Record<string, (value: unknown) => unknown>>(
  requests: Sender<unknown>,
  replies: Receiver<unknown>,
  options: ConnectOptions = {},
): Actor<H> {
  checkEnd('requests', requests, 'sender');
  checkEnd('replies', replies, 'receiver');
  // The handlers' types exist only for the compiler.
  return new Connection(requests, replies as Receiver<ActorReply>, options) as unknown as Actor<H>;
}

class Connection extends Client {
  constructor(
    requests: Sender<ActorRequest>,
    private readonly replies: Receiver<ActorReply>,
    options: ConnectOptions,
  ) {
    super(requests, options);
    onAbort(this.signal, () => replies.close());
    this.live(
      () => this.listen(),
      (failure) => this.close(failure),
    );
  }

  private async listen(): Promise<void> {
    try {
      for (;;) for (const reply of await this.replies.recvMany(256)) this.settle(reply);
    } catch (error) {
      if (!(error instanceof ClosedError)) throw error;
      if ('cause' in error) throw error.cause;
    }
  }

  private settle(reply: ActorReply): void {
    const caller = this.callers.take(reply.id);
    if (reply.failure === undefined) caller?.resolve(reply.value);
    else if (caller !== undefined) caller.reject(errorOf(reply));
    else this.report(errorOf(reply), reply.failure.name);
  }
}
