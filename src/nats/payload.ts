import { ChannelError, type Codec, DecodeError, EncodeError } from '../index.js';
import { decodeJson, encodeJson } from './json.js';
import { quote } from './subject.js';

/** The payload for `value`: JSON, unless there is a `codec`. Throws only a `ChannelError`. */
export function encode(value: unknown, codec: Codec<unknown> | undefined): Uint8Array {
  try {
    if (codec === undefined) return encodeJson(value);
    const size = codec.size(value);
    if (!Number.isInteger(size) || size < 0) {
      throw new EncodeError(`the codec's size must return a count of bytes, not ${size}`);
    }
    const bytes = new Uint8Array(size);
    codec.write(value, bytes);
    return bytes;
  } catch (cause) {
    throw cause instanceof ChannelError
      ? cause
      : new EncodeError(textOf(cause), 'value', { cause });
  }
}

/** The value in a message. Throws a `DecodeError` that has the message's `subject` and `data`. */
export function decode(
  { subject, data }: { subject: string; data: Uint8Array },
  codec: Codec<unknown> | undefined,
): unknown {
  try {
    return codec === undefined ? decodeJson(data) : codec.read(data);
  } catch (cause) {
    const text = `Cannot read a message on ${quote(subject)}: ${textOf(cause)}`;
    // `data` is a view of the client's read buffer, which has other messages in it.
    throw Object.assign(new DecodeError(text, { cause }), { subject, data: new Uint8Array(data) });
  }
}

function textOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
