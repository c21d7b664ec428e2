import { defineCodec } from '../built-in.js';
import type { AnyCodec } from '../types.js';
import { readAny } from './decode.js';
import { putAny } from './encode.js';

export const any = /* @__PURE__ */ defineCodec({
  description: 'any',
  put: putAny,
  take: readAny,
}) as AnyCodec;
