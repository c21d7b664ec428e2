// Where platforms differ.

/** The format is little-endian, so only here can a typed array store its words. */
export const isLittleEndian = /* @__PURE__ */ (() =>
  new Uint8Array(Uint16Array.of(1).buffer)[0] === 1)();

let found: typeof Buffer | null | undefined;

/** Node's own `Buffer`. Its imitations elsewhere are slower than the standard, or differ. */
export function nodeBuffer(): typeof Buffer | null {
  if (found === undefined) {
    const { node, bun, deno } = globalThis.process?.versions ?? {};
    const hasMethods = typeof globalThis.Buffer?.prototype.utf8Slice === 'function';
    found = node && !bun && !deno && hasMethods ? globalThis.Buffer : null;
  }
  return found;
}

let util: typeof import('node:util') | undefined;

/** Node's `util`, on any runtime that has it. */
export function nodeUtil(): typeof util {
  util ??= globalThis.process?.getBuiltinModule?.('node:util');
  return util;
}
