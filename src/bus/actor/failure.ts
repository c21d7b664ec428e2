import { ClosedError, type Sender, type WaitOptions } from '../../index.js';
import { quote } from '../check.js';
import type { ActorReply } from './types.js';

/** How much of a message and of a stack is kept when an error is too large to send whole. */
const enum Clip {
  Long = 8192,
  Short = 64,
}

/** Sends `error`, from the message `name`. If the channel refuses it, sends what it can of it. */
export async function sendFailure(
  tx: Sender<ActorReply>,
  { id, name }: { id: number; name: string },
  error: unknown,
  options?: WaitOptions,
): Promise<void> {
  const send = (value: unknown, fields: [string, unknown][]) =>
    tx.send({ id, value, failure: { name, fields } }, options);
  const orElse = (fallback: () => Promise<void>) => (refusal: unknown) =>
    refusal instanceof ClosedError ? Promise.reject(refusal) : fallback();
  const fields = fieldsOf(error);
  await send(error, fields)
    .catch(orElse(() => send(likeness(error, Clip.Long), fields)))
    .catch(orElse(() => send(likeness(error, Clip.Short), [])));
}

/** The error that `sendFailure` sent as `reply`. */
export function errorOf({ value, failure }: ActorReply): unknown {
  for (const [key, field] of failure?.fields ?? []) {
    if (Object.is((value as Record<string, unknown>)[key], field)) continue;
    const enumerable = key !== 'name';
    Object.defineProperty(value, key, {
      value: field,
      enumerable,
      writable: true,
      configurable: true,
    });
  }
  return value;
}

/** A copy of an error keeps only its message, stack and cause. These are its name, code and so on. */
function fieldsOf(error: unknown): [string, unknown][] {
  if (!(error instanceof Error)) return [];
  const fields: [string, unknown][] = [['name', error.name], ...Object.entries(error)];
  return fields.filter(([, value]) => Object(value) !== value && typeof value !== 'symbol');
}

function likeness(error: unknown, length: number): Error {
  const isError = error instanceof Error;
  const message = isError ? String(error.message) : `The handler threw ${quote(error)}`;
  const copy = new Error(message.slice(0, length));
  copy.stack = String((isError && error.stack) || message).slice(0, length);
  return copy;
}
