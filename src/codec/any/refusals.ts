// What `codec.any` says about the things that it cannot copy.

import { type Oversize, Refusal, under } from '../failure.js';

const BY_PORT = "Pass it in spawn's data, or by postMessage";
const FOR_CHANNELS =
  "Pass the handle in spawn's data, or its token by postMessage. To get answers, use connect";

/** The refusal of an object of this `kind`. */
export function uncopyable(kind: string): Refusal {
  return new Refusal(`an object of type ${kind} cannot be copied. ${adviceFor(kind)}`);
}

function adviceFor(kind: string): string {
  if (/^\w*(Sender|Receiver)</.test(kind)) return FOR_CHANNELS;
  if (/^(MessagePort|(Readable|Writable|Transform)Stream)$/.test(kind)) {
    return `${BY_PORT}, and name it in the transfer list`;
  }
  if (/^(SharedArrayBuffer|Blob|File|CryptoKey|KeyObject)$/.test(kind)) return BY_PORT;
  if (kind === 'Promise') return 'Await it, and send the result';
  if (kind === 'URL') return 'Send its href';
  return 'Send its data as a plain object';
}

/** What to rethrow for something thrown at `keys[index]` of a record, which may be a token. */
export function underKey(
  thrown: unknown,
  keys: readonly string[],
  index: number,
): Refusal | Oversize {
  const key = keys[index];
  const isToken = thrown instanceof Refusal && key === 'buffer' && keys.includes('ringwayToken');
  if (!isToken) return under(thrown, key);
  return new Refusal(`a channel's token cannot travel in a message. ${FOR_CHANNELS}`);
}
