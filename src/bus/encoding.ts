// How the router, the journal and the NATS bridges drive a codec that may be the user's own.
import { ChannelError, type Codec, EncodeError } from '../index.js';
import { checkType } from './check.js';

/** Throws unless the `codec` option is absent or a codec. */
export function checkCodec(codec: Codec<unknown> | undefined): void {
  if (codec === undefined) return;
  for (const method of ['size', 'write', 'read'] as const) {
    checkType(`codec.${method}`, codec?.[method], 'function');
  }
}

/** `codec.size(value)`, checked. */
export function sizeOf(value: unknown, codec: Codec<unknown>): number {
  const size = codec.size(value);
  if (Number.isInteger(size) && size >= 0) return size;
  throw new EncodeError(`the codec's size must return a count of bytes, not ${size}`);
}

/** `value` in bytes of its own. Throws only a `ChannelError`. */
export function bytesOf(value: unknown, codec: Codec<unknown>): Uint8Array {
  try {
    const bytes = new Uint8Array(sizeOf(value, codec));
    codec.write(value, bytes);
    return bytes;
  } catch (cause) {
    throw encodeError(cause);
  }
}

/** The error to report for what a codec threw while it encoded. */
export function encodeError(cause: unknown): ChannelError {
  return cause instanceof ChannelError ? cause : new EncodeError(textOf(cause), 'value', { cause });
}

export function textOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
