import type { Msg } from '@nats-io/nats-core';
import { lull, unlessAborted } from '../timing.js';
import type { Consumer } from './lookup.js';

const enum Progress {
  /** How many times within `ack_wait` the server hears that a message is in progress. */
  Reports = 3,
  /** The server's default `ack_wait`, in nanoseconds. */
  AckWait = 30e9,
}

const encoder = /* @__PURE__ */ new TextEncoder();

export const ACK = /* @__PURE__ */ encoder.encode('+ACK');
export const NAK = /* @__PURE__ */ encoder.encode('-NAK');
export const TERM = /* @__PURE__ */ encoder.encode('+TERM');
const IN_PROGRESS = /* @__PURE__ */ encoder.encode('+WPI');

/** The answer that has a message delivered again after `ms`. */
export function nakAfter(ms: number): Uint8Array {
  return ms === 0 ? NAK : encoder.encode(`-NAK {"delay":${BigInt(Math.ceil(ms)) * 1_000_000n}}`);
}

/** Answers the server for each message, and until then keeps it from being delivered again. */
export class Acks {
  /** Whether the connection is down. The client would discard what is published meanwhile. */
  isOffline = false;
  private readonly held = new Set<Msg>();
  /** The answers that wait for the end of an outage, or of a burst. */
  private readonly postponed: [message: Msg, answer: Uint8Array][] = [];
  private isGathering = false;
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;
  private onIdle: (() => void) | undefined = undefined;

  constructor(private readonly consumer: Consumer) {}

  /** Marks `message` as in progress until it is answered. */
  hold(message: Msg): void {
    this.held.add(message);
    this.timer ??= this.schedule();
  }

  answer(message: Msg, answer: Uint8Array): void {
    if (this.isOffline || this.isGathering) this.postponed.push([message, answer]);
    else message.respond(answer);
    if (this.held.size > 0 && this.held.delete(message) && this.held.size === 0) this.onIdle?.();
  }

  /** Sends the answers of the next microtasks together, where the client would write each alone. */
  async gather(): Promise<void> {
    if (this.isGathering) return;
    this.isGathering = true;
    await lull(() => this.postponed.length);
    this.isGathering = false;
    this.sendPostponed();
  }

  /** Sends what was answered during an outage, before the next pull can bring it again. */
  reconnect(): void {
    this.isOffline = false;
    this.sendPostponed();
    this.reportProgress();
  }

  /** Resolves once every message is answered, or `signal` is aborted. */
  async idle(signal: AbortSignal): Promise<void> {
    if (this.held.size === 0) return;
    await unlessAborted(new Promise<void>((resolve) => (this.onIdle = resolve)), signal);
  }

  /** Lets the unanswered messages time out. They can still be answered. */
  close(): void {
    clearTimeout(this.timer);
    this.isOffline = false;
    this.held.clear();
    this.sendPostponed();
  }

  sendPostponed(): void {
    if (this.isOffline) return;
    for (const [message, answer] of this.postponed.splice(0)) message.respond(answer);
  }

  private schedule(): ReturnType<typeof setTimeout> {
    const { ack_wait, backoff = [] } = this.consumer.config;
    // The default is also the most, so that an `ack_wait` of weeks does not overflow the timer.
    const wait = Math.min(ack_wait || Infinity, ...backoff, Progress.AckWait);
    return setTimeout(
      () => {
        this.reportProgress();
        this.timer = this.held.size > 0 ? this.schedule() : undefined;
      },
      wait / 1e6 / Progress.Reports,
    );
  }

  private reportProgress(): void {
    if (!this.isOffline) for (const message of this.held) message.respond(IN_PROGRESS);
  }
}
