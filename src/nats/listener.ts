import type { Msg, NatsConnection, Status, Subscription } from '@nats-io/nats-core';
import { ignore } from '../bus/report.js';
import { isAnswered, onClose, onStatus, violationIn, whenConnected } from './connection.js';
import { quote } from './subject.js';

/** The latest of the trials on each connection, which take turns. */
const trials = /* @__PURE__ */ new WeakMap<NatsConnection, Promise<void>>();

/** A subscription that always learns of its end, which the client's own may not. */
export class Listener {
  /** Resolves once the server has accepted the subscription, or after `onEnd`. */
  readonly accepted: Promise<void>;
  private subscription: Subscription;
  /** Runs as soon as the connection begins to close, when a last publish can still be written. */
  onClosing: () => void = ignore;
  private readonly ending = new AbortController();
  private readonly releases: (() => void)[];
  /** The server's latest word that the connection has too many subscriptions. */
  private excess: Error | undefined = undefined;

  /** `onEnd` runs if the connection drains or closes, or with the error of a server that refuses. */
  constructor(
    private readonly connection: NatsConnection,
    private readonly subject: string,
    private readonly queue: string | undefined,
    private readonly onMessage: (message: Msg) => void,
    private readonly onEnd: (error?: Error) => void,
  ) {
    this.subscription = this.subscribe();
    this.releases = [
      onStatus(connection, (status) => this.hear(status)),
      onClose(connection, () => this.end()),
    ];
    this.accepted = this.verify();
  }

  /** Unsubscribes, and resolves once `onMessage` has had what the server had already sent. */
  async drain(): Promise<void> {
    this.ending.abort();
    for (const release of this.releases) release();
    await isAnswered(this.connection, this.subscription.drain());
  }

  private subscribe(): Subscription {
    const subscription = this.connection.subscribe(this.subject, {
      queue: this.queue,
      callback: (error, message) => (error ? this.end(error) : this.onMessage(message)),
    });
    subscription.closed.then(() => {
      this.onClosing();
      // A drain that an outage interrupts never closes the connection.
      if (this.connection.isDraining()) this.end();
    });
    return subscription;
  }

  private hear(status: Status): void {
    if (status.type === 'reconnect') this.verify();
    if (status.type !== 'error') return;
    const { error } = status;
    if (/maximum subscriptions exceeded/i.test(error.message)) this.excess = error;
    // A withdrawal names the subscription but not its queue, so the client does not find it.
    const isMine = error.message.includes(`(sid "${this.subscription.getID()}")`);
    if (isMine && violationIn(status, 'subscription')) this.end(error);
  }

  /** The server does not say which subscription was one too many, so a suspect tries again alone. */
  private async verify(): Promise<void> {
    const { connection } = this;
    if (!(await this.isSuspect())) return;
    const trial = Promise.resolve(trials.get(connection)).then(() => this.retry());
    trials.set(connection, trial);
    await trial;
  }

  private async retry(): Promise<void> {
    const { connection } = this;
    if (this.ending.signal.aborted || connection.isClosed() || connection.isDraining()) return;
    this.subscription.drain().catch(ignore);
    this.subscription = this.subscribe();
    if (!(await this.isSuspect())) return;
    const cause = this.excess as Error;
    const text = `The server refused the subscription to ${quote(this.subject)}: ${cause.message}`;
    this.end(new Error(text, { cause }));
  }

  /** Whether the server refuses a subscription before it next answers, and this one gets nothing. */
  private async isSuspect(): Promise<boolean> {
    const received = this.subscription.getReceived();
    this.excess = undefined;
    await whenConnected(this.connection, this.ending.signal);
    return this.excess !== undefined && this.subscription.getReceived() === received;
  }

  private end(error?: Error): void {
    if (this.ending.signal.aborted) return;
    this.ending.abort();
    this.onEnd(error);
  }
}
