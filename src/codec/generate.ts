import { Memory } from './io/memory.js';
import { isLittleEndian } from './platform.js';

/** A struct gets code of its own after this many uses, so rare ones never pay for it. */
export const enum Warm {
  Uses = 64,
}

let isAllowed: boolean | undefined;

/** Whether code can be generated here. It is tried once, since a page's policy reports each try. */
export function canGenerate(): boolean {
  if (isAllowed === undefined) {
    try {
      isAllowed = isLittleEndian && new Function('return true')();
    } catch (error) {
      // That is the stack running out, which says nothing about the next try.
      if (error instanceof RangeError) return false;
      isAllowed = false;
    }
  }
  return isAllowed === true;
}

/** Evaluates a function's `source` with the names in `scope`. A user's text enters only quoted. */
export function generate<F>(scope: Record<string, unknown>, source: string): F {
  // Engines treat a constant of the closure as known, but not a parameter.
  const names = `const { ${Object.keys(scope)} } = scope, { i32, f32, f64, i64 } = cast;`;
  return new Function('scope', 'cast', `'use strict'; ${names} return (${source});`)(scope, cast);
}

/** Generated code splits a number into words here. A `DataView` is several times slower to write. */
const cast = /* @__PURE__ */ new Memory(/* @__PURE__ */ new ArrayBuffer(8));

/** Source that stores `value` as a number of this kind at `words[at]` and advances `at`. */
export function storeSource(kind: 'f32' | 'f64' | 'i64'): string {
  const high = kind === 'f32' ? '' : 'words[at++] = i32[1];';
  return `${kind}[0] = value; words[at++] = i32[0]; ${high}`;
}

/** Source that makes `call`, which writes to `out`, from code that keeps `words` and `at`. */
export function delegateSource(call: string): string {
  return `out.moveTo(at << 2); ${call}; words = out.i32; at = out.at >> 2;`;
}

/** Source that follows each read of a property: a getter that sends makes the writer move. */
export const AFTER_GETTER = 'words = out.i32;';

/** `text` as a string literal. */
export function quote(text: string): string {
  return JSON.stringify(text);
}

/** `key` for an object literal, where a bare `"__proto__"` would set the prototype. */
export function literalKey(key: string): string {
  return key === '__proto__' ? `[${quote(key)}]` : quote(key);
}
