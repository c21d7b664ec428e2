// A value is encoded once, when it is measured, into a buffer of this thread. Writing it is a copy.

import { Encoder } from '../any/encode.js';
import type { Format } from '../built-in.js';
import { encodeError } from '../failure.js';
import { Limit } from '../format.js';
import type { ShapeTable } from '../shapes/table.js';
import { copyBytes } from './copy.js';
import type { Memory } from './memory.js';
import { Reader } from './reader.js';

/** Checks `value` and appends it to a message. */
export type Put = (out: Encoder, value: unknown) => void;

const enum Size {
  /** Up to here, a loop copies faster than `set`. */
  Loop = 160,
  /** The views that `set` copies from are kept for sizes below this. */
  KeptViews = 1024,
  /** A buffer larger than this is given back once it is out of use. */
  Huge = 4 * 1024 * 1024,
}

const enum Idle {
  Messages = 64,
  Milliseconds = 1000,
}

/** An encoder, and the message that it holds. */
export class Stage extends Encoder {
  /** Whether it is encoding now. A getter that sends meanwhile gets the `inner` stage. */
  busy = false;
  inner: Stage | undefined = undefined;
  /** Who may write the message out with a public `write`. Any later message resets it. */
  owner: object | undefined = undefined;
  private smallMessages = 0;
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;
  private views: Uint8Array[] = [];
  private viewsOf: Uint8Array | undefined = undefined;

  /** Ends a message that has been encoded with a table. */
  finishForRing(format: Format): void {
    if (this.joined.length > 0 || this.allowance > 0) this.writeJoined(format);
  }

  private writeJoined(format: Format): void {
    this.expect(this.joined.length);
    this.allowance = Limit.Bytes;
    this.joined.writeTo(this);
    this.allowance = 0;
    if (this.at > this.limit) this.rewriteAsStored(format);
  }

  /**
   * A ring's form can take more bytes than the stored one, but a message fits a limit if `size` says so.
   * It is read back for this, so that no getter runs twice.
   */
  private rewriteAsStored(format: Format): void {
    const input = new Reader(this.view, this.u8);
    input.at = this.base;
    input.end = this.at;
    input.table = this.table;
    const copy = format.take(input);
    this.table = undefined;
    this.at = this.base;
    this.end = Math.min(this.limit, this.capacity);
    format.put(this, copy);
  }

  /** Lets go of what a message that failed has left. */
  abandon(): void {
    this.forget();
    this.joined.reset(false);
  }

  /** Copies the message to a ring. */
  copyTo(memory: Memory, offset: number): void {
    const size = this.at;
    if (size > Size.Loop) {
      copyBytes(this.message(), memory.u8, offset);
      return;
    }
    const from = this.i32;
    const to = memory.i32;
    for (let i = 0, at = offset >>> 2; i << 2 < size; i += 2, at += 2) {
      to[at] = from[i];
      to[at + 1] = from[i + 1];
    }
  }

  /** A view of exactly the message. */
  message(): Uint8Array {
    const { u8, at: size } = this;
    if (size >= Size.KeptViews || this.capacity > Size.Huge) return u8.subarray(0, size);
    if (this.viewsOf !== u8) {
      this.viewsOf = u8;
      this.views = new Array(Size.KeptViews);
    }
    this.views[size] ??= u8.subarray(0, size);
    return this.views[size];
  }

  /** Called before each message while the buffer is huge. A blocking loop never runs a timer. */
  age(): void {
    this.smallMessages = this.at > Size.Huge / 4 ? 0 : this.smallMessages + 1;
    if (this.smallMessages >= Idle.Messages) this.release();
  }

  releaseLater(): void {
    if (this.timer !== undefined) return;
    this.timer = setTimeout(() => this.release(), Idle.Milliseconds);
    this.timer.unref?.();
  }

  private release(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.owner = undefined;
    this.smallMessages = 0;
    this.shrink();
  }
}

let outermost: Stage | undefined;
let latest: Stage | undefined;

/** The stage that holds the message which this thread finished last. */
export function staged(): Stage {
  return latest as Stage;
}

/** Whether this is running inside a getter on a value that is being encoded. */
export function isStaging(): boolean {
  return outermost?.busy === true;
}

/** Encodes `value` and returns its size. With a `table`, the bytes are only for that one's channel. */
export function stage(format: Format, value: unknown, limit: number, table?: ShapeTable): number {
  const out = outermost === undefined || outermost.busy ? freeStage() : outermost;
  if (out.capacity > Size.Huge) out.age();
  out.owner = undefined;
  out.start(limit);
  out.table = table;
  // Any call can overflow the stack, so what the next message relies on is set without one.
  out.busy = true;
  try {
    format.put(out, value);
    if (table !== undefined) out.finishForRing(format);
  } catch (thrown) {
    out.busy = false;
    out.joined.room = out.allowance = 0;
    finish(out);
    out.abandon();
    throw encodeError(thrown);
  }
  out.busy = false;
  finish(out);
  return out.at;
}

function finish(out: Stage): void {
  out.table = undefined;
  if (latest !== out) latest = out;
  if (out.capacity > Size.Huge) out.releaseLater();
}

function freeStage(): Stage {
  outermost ??= new Stage();
  let free = outermost;
  while (free.busy) free = free.inner ??= new Stage();
  return free;
}
