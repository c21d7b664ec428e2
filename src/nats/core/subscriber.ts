// Core NATS: at most once, and the server never waits for a subscriber.

import type { Msg } from '@nats-io/nats-core';
import { type ChannelError, ClosedError, EMPTY } from '../../index.js';
import { Listener } from '../listener.js';
import { Subscriber } from '../subscriber.js';
import { Backlog } from './backlog.js';

/** Keeps what the channel has no room for in a backlog, and drops what that has no room for. */
export class CoreSubscriber<T> extends Subscriber<T> {
  private readonly backlog = new Backlog<T>(this.options);
  private forwarding: Promise<void> | undefined = undefined;
  /** The values that were waiting when the task was cancelled or the channel closed. */
  private readonly unsent: unknown[] = [];

  protected async receive(): Promise<void> {
    const listener = new Listener(
      this.connection,
      this.filter,
      this.options.queue,
      (message) => this.accept(message),
      (error) => this.end(error),
    );
    listener.accepted.then(() => this.becomeReady());
    await this.ended;
    // Draining collects what the server had already sent, which no other member of a group will get.
    await this.lastly(listener.drain());
    await this.forwarding;
    const { unsent } = this;
    if (unsent.length === 0) return;
    const text = `The subscription ended with ${unsent.length} messages in its buffer`;
    this.drop(Object.assign(new ClosedError(text), { unsent }), unsent.length);
  }

  private accept(message: Msg): void {
    const value = this.decode(message);
    if (value === EMPTY) return;
    try {
      if (this.forwarding === undefined && this.tx.trySend(value)) return;
    } catch (error) {
      if (this.isEnding(error)) this.unsent.push(value);
      return;
    }
    if (this.backlog.add(value, message.data.length)) this.forwarding ??= this.forward();
    else this.dropped++;
  }

  private async forward(): Promise<void> {
    const { backlog, tx, signal } = this;
    for (let values = backlog.next(); values !== undefined; values = backlog.next()) {
      while (values.length > 0) {
        try {
          await tx.sendMany(values, { signal });
          break;
        } catch (error) {
          values = this.refused(error as ChannelError);
        }
      }
    }
    this.forwarding = undefined;
  }

  /** Deals with a batch that failed at its first unsent value, and returns what is left to send. */
  private refused(error: ChannelError): T[] {
    const rest = error.unsent.splice(1) as T[];
    if (!this.isEnding(error)) return rest;
    this.unsent.push(...error.unsent, ...rest);
    return [];
  }
}
