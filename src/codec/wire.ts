import { any } from './any/index.js';
import { builtInOf } from './built-in.js';
import { assertCodec, CustomWire } from './declared/custom.js';
import type { Codec, Wire } from './types.js';

/** How a ring drives `codec`, which is `codec.any` by default. */
export function wireOf<T>(codec: Codec<T> | undefined = any): Wire<T> {
  assertCodec(codec, 'The codec option');
  return (builtInOf(codec)?.wire as Wire<T> | undefined) ?? new CustomWire<T>(codec);
}
