import { bytesOf, encodeError, textOf } from '../bus/encoding.js';
import { type Codec, DecodeError } from '../index.js';
import { decodeJson, encodeJson } from './json.js';
import { quote } from './subject.js';

/** The payload for `value`: JSON, unless there is a `codec`. Throws only a `ChannelError`. */
export function encode(value: unknown, codec: Codec<unknown> | undefined): Uint8Array {
  if (codec !== undefined) return bytesOf(value, codec);
  try {
    return encodeJson(value);
  } catch (cause) {
    throw encodeError(cause);
  }
}

/** The value in a message. Throws a `DecodeError` that has the message's `subject` and `data`. */
export function decode(
  message: { subject: string; data: Uint8Array },
  codec: Codec<unknown> | undefined,
): unknown {
  const { data } = message;
  try {
    return codec === undefined ? decodeJson(data) : codec.read(data);
  } catch (cause) {
    // Not read sooner, because the client decodes it on demand.
    const { subject } = message;
    const text = `Cannot read a message on ${quote(subject)}: ${textOf(cause)}`;
    // `data` is a view of the client's read buffer, which has other messages in it.
    throw Object.assign(new DecodeError(text, { cause }), { subject, data: new Uint8Array(data) });
  }
}
