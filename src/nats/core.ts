// Core NATS: at most once, and the server never waits for a subscriber.

import type { Msg } from '@nats-io/nats-core';
import { onAbort } from '../bus/signal.js';
import { ClosedError, EMPTY } from '../index.js';
import { closedError, isAnswered, onClose, whenConnected } from './connection.js';
import { Publisher } from './publisher.js';
import { Subscriber } from './subscriber.js';

const enum Default {
  Buffer = 8192,
}

/** Has a flush confirm what it publishes, which also bounds the client's own buffer. */
export class CorePublisher extends Publisher {
  protected readonly overhead = 0;
  /** What has been published since the last flush that was answered. */
  private readonly unflushed: number[] = [];

  protected prepare(): undefined {}

  protected publish(id: number, subject: string, payload: Uint8Array): void {
    this.connection.publish(subject, payload);
    if (this.unflushed.push(id) === 1) queueMicrotask(() => this.flush());
  }

  private async flush(): Promise<void> {
    const { connection, unflushed } = this;
    while (unflushed.length > 0) {
      const count = unflushed.length;
      if (await isAnswered(connection, connection.flush())) {
        this.confirm(unflushed.splice(0, count));
        continue;
      }
      // The client empties its buffer at each attempt to reconnect. These messages stay in flight
      // until it succeeds, so that the rest wait in the channel.
      await whenConnected(connection, this.signal);
      if (connection.isClosed()) {
        const error = await closedError(connection);
        this.fail(unflushed.splice(0), error);
      } else {
        const text = `The NATS connection broke before ${unflushed.length} messages were confirmed`;
        this.drop(unflushed.splice(0), new Error(text));
      }
    }
  }
}

/** Its buffer is the line of sends that wait on the channel, which keeps them in order. */
export class CoreSubscriber<T> extends Subscriber<T> {
  private readonly waiting = new Set<Promise<void>>();
  /** The values that were waiting when the task was cancelled or the channel closed. */
  private readonly unsent: unknown[] = [];

  protected async receive(): Promise<void> {
    const { connection, signal } = this;
    let end!: (error?: Error) => void;
    const ended = new Promise<Error | undefined>((resolve) => {
      end = resolve;
    });
    const subscription = connection.subscribe(this.filter, {
      queue: this.options.queue,
      callback: (error, message) => (error ? end(error) : this.accept(message)),
    });
    const release = onClose(connection, end);
    onAbort(signal, () => end());
    whenConnected(connection, signal).then(() => {
      if (!subscription.isClosed()) this.becomeReady();
    });
    const error = await ended;
    release();
    // Draining collects what the server had already sent, which no other member of a group will get.
    await isAnswered(connection, subscription.drain());
    await Promise.all(this.waiting);
    const { unsent } = this;
    if (unsent.length > 0) {
      const text = `The subscription ended with ${unsent.length} messages in its buffer`;
      this.drop(Object.assign(new ClosedError(text), { unsent }), unsent.length);
    }
    if (error !== undefined) throw error;
  }

  private accept(message: Msg): void {
    const { tx, signal, waiting } = this;
    const value = this.decode(message);
    if (value === EMPTY) return;
    try {
      if (tx.trySend(value)) return;
    } catch (error) {
      this.refused(error, value);
      return;
    }
    if (waiting.size >= (this.options.buffer ?? Default.Buffer)) {
      this.dropped++;
      return;
    }
    const send: Promise<void> = tx
      .send(value, { signal })
      .catch((error) => this.refused(error, value))
      .then(() => void waiting.delete(send));
    waiting.add(send);
  }

  private refused(error: unknown, value: unknown): void {
    if (this.isEnding(error)) this.unsent.push(value);
  }
}
