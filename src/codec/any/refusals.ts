// What `codec.any` says about the things that it cannot copy.

import { type Oversize, Refusal, under } from '../failure.js';

const BY_PORT = "Pass it in spawn's data, or by postMessage";

/** The refusal of an object of this `kind`. */
export function uncopyable(kind: string): Refusal {
  return new Refusal(`an object of type ${kind} cannot be copied. ${adviceFor(kind)}`);
}

function adviceFor(kind: string): string {
  if (/^(MessagePort|(Readable|Writable|Transform)Stream)$/.test(kind)) {
    return `${BY_PORT}, and name it in the transfer list`;
  }
  if (/^(SharedArrayBuffer|Blob|File|CryptoKey|KeyObject)$/.test(kind)) return BY_PORT;
  if (kind === 'Promise') return 'Await it, and send the result';
  if (kind === 'URL') return 'Send its href';
  return 'Send its data as a plain object';
}

/** What to rethrow for something thrown at `keys[index]` of a record, which may be one of ours. */
export function underKey(
  thrown: unknown,
  keys: readonly string[],
  index: number,
): Refusal | Oversize {
  const key = keys[index];
  const isToken = key === 'buffer' && keys.includes('ringwayToken');
  const isHandle = key === 'uncloneable' && keys.includes('line');
  if (!(thrown instanceof Refusal && (isToken || isHandle))) return under(thrown, key);
  return new Refusal(
    `a channel's ${isToken ? 'token' : 'handle'} cannot travel in a message. Pass the handle in ` +
      "spawn's data, or its token by postMessage. For calls that get an answer, use connect",
  );
}
