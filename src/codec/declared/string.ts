import { defineCodec } from '../built-in.js';
import { mismatch } from '../failure.js';
import { Tag } from '../format.js';
import { decodeText } from '../text/text.js';

function checked(value: unknown): string {
  if (typeof value !== 'string') throw mismatch('string', value);
  return value;
}

export const string = /* @__PURE__ */ defineCodec<string>(
  {
    description: 'string',
    put: (out, value) => out.string(checked(value)),
    take: (input) => input.string(),
    inline: {
      fits: "typeof value === 'string' && (next = writeShort(words, at, value, value.length))",
      put: 'at = next;',
      take: (name) => `((word = view.getInt32(at, true)) & 0xff) === ${Tag.String} &&
        (${name} = readShort(view, at + 4, word >>> 8)) !== undefined`,
      size: '((word >>> 8) + 7) & ~3',
    },
  },
  {
    whole: {
      put: (out, value) => out.text(checked(value)),
      take: (input) => decodeText(input.u8, input.take(input.end - input.at), input.end),
    },
  },
);
