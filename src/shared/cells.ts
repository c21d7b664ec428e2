import { Scalar } from '../codec/scalar.js';
import type { Wire } from '../codec/types.js';
import { wordsFor } from './layout.js';
import type { Spec } from './spec.js';

/** The size of a place that can hold any one message. */
export function cellWords(spec: Spec, wire: Wire<unknown>): number {
  return wordsFor(wire.scalar === Scalar.None ? spec.maxMessageBytes : 8);
}
