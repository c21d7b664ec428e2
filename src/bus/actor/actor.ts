import type { Checked, Handlers } from '../handlers.js';
import { queue } from '../queue.js';
import { Client } from './client.js';
import { Mailbox, type Replies } from './mailbox.js';
import type { Actor, ActorContext, ActorOptions, ActorRequest } from './types.js';

/** Starts an actor: a mailbox whose messages go, one at a time, to the methods of `handlers`. */
export function actor<H extends Handlers<ActorContext>>(
  handlers: Checked<H, ActorContext>,
  options: ActorOptions = {},
): Actor<H> {
  // The handlers' types exist only for the compiler.
  return new LocalActor(handlers, options) as unknown as Actor<H>;
}

class LocalActor extends Client implements Replies {
  constructor(handlers: object, options: ActorOptions) {
    const [tx, rx] = queue<ActorRequest>(options?.capacity ?? 1024);
    super(tx, options);
    const mailbox = new Mailbox(handlers, rx, this, this, options);
    this.live(
      () => mailbox.run(),
      (reason) => this.close(reason),
    );
  }

  isAwaited(id: number): boolean {
    return this.callers.has(id);
  }

  resolve({ id }: ActorRequest, value: unknown): undefined {
    this.callers.take(id)?.resolve(value);
  }

  reject({ id }: ActorRequest, error: unknown): undefined {
    this.callers.take(id)?.reject(error);
  }
}
