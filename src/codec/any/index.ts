import { defineCodec } from '../built-in.js';
import type { AnyCodec } from '../types.js';
import { readAny } from './decode.js';

export const any = /* @__PURE__ */ defineCodec({
  description: 'any',
  put: (out, value) => out.any(value),
  take: readAny,
}) as AnyCodec;
