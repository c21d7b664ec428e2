import { attach } from '../attach.js';
import type { Codec } from '../codec/types.js';
import { checkOptions, show } from '../core/options.js';
import type { Token } from '../shared/ownership/token.js';
import { setUpLate } from './bootstrap.js';
import { type Envelope, ownEnvelope, Status } from './envelope.js';
import type { Parcel } from './walk.js';

type Codecs = Record<string, Codec<unknown>>;

/**
 * In a worker that `spawn` started, returns its `data` with the handles attached. `codecs` gives
 * codecs of your own again, by the handle's path in the data, such as `jobs` or `pool.0.results`.
 */
export function inherited<T>(options?: { codecs?: Codecs | undefined }): T {
  checkOptions(options);
  const envelope = ownEnvelope();
  if (envelope === undefined)
    throw new TypeError('inherited() works only in a worker that spawn() started');
  const data = unpack(envelope, envelope.data, options?.codecs);
  Atomics.store(envelope.status, Status.Loaded, 1);
  return data as T;
}

/** The `own` that `spawnCopy` gave this worker. In any other thread it is `undefined`. */
export function inheritedOwn<T>(codecs?: Codecs): T | undefined {
  const envelope = ownEnvelope();
  if (envelope?.own.root.value === undefined) return undefined;
  const own = unpack(envelope, envelope.own, codecs);
  Atomics.store(envelope.status, Status.Loaded, 1);
  return own as T;
}

/** Puts the handles in their places. After a failure for want of a codec, it can be called again. */
function unpack(envelope: Envelope, { root, slots }: Parcel, codecs: Codecs = {}): unknown {
  setUpLate(envelope);
  while (slots.length > 0) {
    const { path, token } = slots[0];
    const handle = attachAt(path, token, Object.hasOwn(codecs, path) ? codecs[path] : undefined);
    // The slots of one handle are next to each other.
    for (; slots[0]?.token === token; slots.shift()) slots[0].holder[slots[0].key] = handle;
  }
  return root.value;
}

function attachAt(path: string, token: Token, codec: Codec<unknown> | undefined): unknown {
  try {
    return attach(token, { codec });
  } catch (error) {
    if (error instanceof TypeError)
      throw new TypeError(`The handle ${show(path)}: ${error.message}`);
    throw error;
  }
}
