// JetStream: at least once. The stream keeps a message until it is acknowledged.

import type { JetStreamClient } from '@nats-io/jetstream';
import type { Msg, Status } from '@nats-io/nats-core';
import { ClosedError, EMPTY } from '../../index.js';
import { isAnswered, onClose, onStatus, violationIn, whenConnected } from '../connection.js';
import { matches } from '../subject.js';
import { Subscriber } from '../subscriber.js';
import { backoff, lull, pause, unlessAborted } from '../timing.js';
import { ACK, Acks, NAK, TERM } from './acks.js';
import { isAckFor, StreamDelivery } from './delivery.js';
import { isBusy, isMissing, isTimeout } from './errors.js';
import { type Consumer, openConsumer, readsOthers, refresh, unfit } from './lookup.js';
import { Puller, type Setback } from './puller.js';

const enum Retry {
  /** How many times the consumer is asked for while JetStream has no leader. */
  Opens = 5,
  /** The longest pause between two pulls that fail, and how many in a row are reported. */
  PullMs = 1000,
  Pulls = 8,
  /** The longest pause before another look at a full channel whose senders never wait. */
  FullMs = 32,
}

/** Pulls as many messages as the channel has room for. */
export class StreamSubscriber<T> extends Subscriber<T> {
  private readonly client = this.options.jetstream as JetStreamClient;
  private consumer!: Consumer;
  private puller!: Puller;
  private acks!: Acks;
  /** The messages that have come, and that the channel has not accepted. */
  private readonly waiting = new Map<Msg, T | typeof EMPTY>();
  private forwarding: Promise<void> | undefined = undefined;
  private setbacks = 0;

  protected async receive(): Promise<void> {
    const { connection, client } = this;
    if (!this.isUsable) throw new Error('The NATS connection is closed');
    const consumer = await unlessAborted(this.open(), this.intake);
    if (consumer === undefined) return;
    this.consumer = consumer;
    this.acks = new Acks(consumer);
    this.puller = new Puller(
      connection,
      client.apiPrefix,
      consumer,
      (message) => this.accept(message),
      (error) => this.end(error),
    );
    // The second round trip follows the first pull, which the server may forbid.
    this.puller.listener.accepted
      .then(() => whenConnected(connection, this.intake))
      .then(() => this.becomeReady());
    this.puller.listener.onClosing = () => this.acks.sendPostponed();
    this.ended.then(() => this.puller.finish());
    const release = onStatus(connection, (status) => this.hear(status));
    await this.pullAll().catch((error) => {
      if (error instanceof ClosedError) this.abort();
      else if (!this.intake.aborted) this.end(error);
    });
    await this.handBack();
    release();
  }

  private get isUsable(): boolean {
    return !this.connection.isClosed() && !this.connection.isDraining();
  }

  private async open(): Promise<Consumer | undefined> {
    const { connection, client, filter, intake, options } = this;
    for (let tries = 1; ; tries++) {
      await whenConnected(connection, intake);
      if (intake.aborted || !this.isUsable) return undefined;
      try {
        return await openConsumer(client, filter, options.queue as string, options.stream);
      } catch (error) {
        const isPassing = isBusy(error as Error) || isTimeout(error as Error);
        if (this.isUsable && (!isPassing || tries === Retry.Opens)) throw error;
      }
      await pause(backoff(tries), intake);
    }
  }

  private async pullAll(): Promise<void> {
    const { connection, intake, tx } = this;
    while (!intake.aborted) {
      await this.forwarding;
      await this.whenRoom();
      if (this.acks.isOffline) await whenConnected(connection, intake);
      if (intake.aborted || !this.isUsable) return;
      // Counted only now, since an earlier request may still be bringing messages.
      const room = tx.capacity === 0 ? 1 : tx.capacity - tx.length - this.waiting.size;
      if (room <= 0) continue;
      const setback = await this.puller.pull(room);
      if (setback === undefined) this.setbacks = 0;
      else await this.outlast(setback);
    }
  }

  private async whenRoom(): Promise<void> {
    const { tx, intake } = this;
    if (tx.capacity === 0) {
      // A receiver that polls would never be seen waiting, so by default one message is kept at hand.
      if (this.options.manualAck) await tx.ready({ signal: intake });
      return;
    }
    for (let ms = 1; !intake.aborted; ms *= 2) {
      await tx.ready({ signal: intake });
      // A receiver that is running will make more room than it has so far.
      if (!('transfer' in tx)) await lull(() => tx.length);
      if (!tx.isFull && tx.length < tx.capacity) return;
      // A topic, a watch or a channel that drops is always ready, at the cost of a message.
      await pause(Math.min(ms, Retry.FullMs), intake);
    }
  }

  /** Waits out a pull that failed, or throws if the consumer is gone. */
  private async outlast({ text, isFinal }: Setback): Promise<void> {
    const { client, consumer, intake } = this;
    if (isFinal) throw unfit(consumer, `cannot be read: ${text}`);
    await pause(Math.min(backoff(++this.setbacks), Retry.PullMs), intake);
    if (intake.aborted || this.acks.isOffline) return;
    // Its limits may have changed, and a consumer that was deleted may be just silent.
    await unlessAborted(refresh(client, consumer), intake).catch((error) => {
      if (isMissing(error)) throw error;
    });
    if (this.setbacks !== Retry.Pulls) return;
    const fault = `has failed ${Retry.Pulls} pulls in a row, and is still being tried: ${text}`;
    this.drop(unfit(consumer, fault), 0);
  }

  private hear(status: Status): void {
    const { acks, consumer, puller } = this;
    if (status.type === 'disconnect') acks.isOffline = true;
    if (status.type === 'reconnect') acks.reconnect();
    if (status.type === 'disconnect' || status.type === 'reconnect') puller.finish();
    const cause = violationIn(status, 'publish');
    if (cause === undefined) return;
    if (cause.subject === puller.subject || isAckFor(consumer, cause.subject)) {
      const what = cause.subject === puller.subject ? 'pull' : 'acknowledge';
      this.end(
        unfit(consumer, `is one that this user may not ${what}: ${cause.message}`, { cause }),
      );
    }
  }

  private accept(message: Msg): void {
    const { acks, consumer, filter, waiting } = this;
    if (!consumer.isFiltered && !matches(filter, message.subject)) {
      this.end(readsOthers(consumer, [message.subject], filter));
    }
    if (this.intake.aborted) {
      waiting.set(message, EMPTY);
      return;
    }
    let value = this.decode(message);
    if (value === EMPTY) {
      acks.answer(message, TERM);
      return;
    }
    if (this.options.manualAck) {
      value = new StreamDelivery(value, message, acks) as T;
      acks.hold(message);
    }
    try {
      if (waiting.size === 0 && this.tx.trySend(value)) {
        this.sent(message);
        return;
      }
    } catch (error) {
      this.refused(message, error);
      return;
    }
    acks.hold(message);
    waiting.set(message, value);
    this.forwarding ??= this.forward();
  }

  private async forward(): Promise<void> {
    const { tx, waiting, intake } = this;
    for (const [message, value] of waiting) {
      try {
        await tx.send(value as T, { signal: intake });
        this.sent(message);
      } catch (error) {
        this.refused(message, error);
      }
      if (intake.aborted) break;
    }
    this.forwarding = undefined;
  }

  private sent(message: Msg): void {
    this.waiting.delete(message);
    if (!this.options.manualAck) this.acks.answer(message, ACK);
  }

  private refused(message: Msg, error: unknown): void {
    if (this.isEnding(error)) {
      this.waiting.set(message, EMPTY);
    } else {
      this.waiting.delete(message);
      this.acks.answer(message, TERM);
    }
  }

  /** Leaves the messages that the channel did not accept to the queue's other tasks. */
  private async handBack(): Promise<void> {
    const { acks, connection, waiting } = this;
    this.end();
    await this.lastly(this.puller.listener.drain());
    await this.forwarding;
    // Asking about the consumer clears the abandoned pull, to which a message could otherwise go.
    if (waiting.size > 0 && this.isUsable && !acks.isOffline) {
      await this.lastly(refresh(this.client, this.consumer));
    }
    for (const message of waiting.keys()) acks.answer(message, NAK);
    if (this.isStopping && this.isUsable) {
      const release = onClose(connection, () => this.abort());
      await acks.idle(this.signal);
      release();
    }
    acks.close();
    // So that the server has every answer by the time the task is done.
    await this.lastly(isAnswered(connection, connection.flush()));
  }
}
