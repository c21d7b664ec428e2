import { ClosedError, type Receiver, type Sender } from '../../index.js';
import { checkEnd } from '../check.js';
import { fitsNow } from '../fits.js';
import type { Checked, Handlers } from '../handlers.js';
import { Latch } from '../latch.js';
import { isCancellation, onAbort, reasonOf } from '../signal.js';
import { Stoppable } from './base.js';
import { sendFailure } from './failure.js';
import { Mailbox, type Replies } from './mailbox.js';
import type { ActorContext, ActorReply, ActorRequest, ServeOptions, Server } from './types.js';

/**
 * Runs an actor for the one `connect` at the other ends of `requests` and `replies`. It stops when
 * `requests` closes, and closes both.
 */
export function serve<H extends Handlers<ActorContext>>(
  handlers: Checked<H, ActorContext>,
  requests: Receiver<unknown>,
  replies: Sender<unknown>,
  options: ServeOptions = {},
): Server {
  checkEnd('requests', requests, 'receiver');
  checkEnd('replies', replies, 'sender');
  return new ChannelServer(handlers, requests as Receiver<ActorRequest>, replies, options);
}

class ChannelServer extends Stoppable implements Replies {
  /** Held by each reply that waits for room. */
  private readonly leaving = new Latch();
  private readonly mailbox: Mailbox;

  constructor(
    handlers: object,
    private readonly requests: Receiver<ActorRequest>,
    private readonly replies: Sender<ActorReply>,
    options: ServeOptions,
  ) {
    super(options);
    this.mailbox = new Mailbox(handlers, requests, this, this, options);
    onAbort(this.signal, () => this.isCancelled && replies.close(reasonOf(this.signal)));
    this.live(
      () => this.mailbox.run().then(() => this.leaving.idle()),
      (reason) => {
        requests.close(reason);
        replies.close(reason);
      },
    );
  }

  refuse(): void {
    this.requests.seal();
  }

  override drain(): void {
    this.mailbox.isDraining = true;
    this.refuse();
  }

  isAwaited(): boolean {
    return true;
  }

  resolve(request: ActorRequest, value: unknown): Promise<void> | undefined {
    const reply = { id: request.id, value };
    if (fitsNow(this.replies, reply)) return undefined;
    const refused = (error: unknown) =>
      error instanceof ClosedError ? undefined : this.reject(request, error);
    return this.track(this.replies.send(reply).catch(refused));
  }

  reject(request: ActorRequest, error: unknown): Promise<void> {
    const refused = (refusal: unknown) => {
      if (!isCancellation(error, this.signal)) this.report(error, request.name);
      // With no way to answer this call, only a closure keeps it from waiting for ever.
      if (!(refusal instanceof ClosedError)) this.replies.close(refusal);
    };
    return this.track(sendFailure(this.replies, request, error).catch(refused));
  }

  private track(sending: Promise<void>): Promise<void> {
    this.leaving.hold(sending);
    return sending;
  }
}
