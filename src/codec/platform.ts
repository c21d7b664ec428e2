// Where platforms differ, and what Node does faster than the standard.

const enum Size {
  /** From here up, a call into Node pays for itself. */
  Native = 1024,
}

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

/** `target.set(source, offset)`, which on shared memory copies misaligned bytes one at a time. */
export function copyBytes(source: Uint8Array, target: Uint8Array, offset: number): void {
  const native = source.length < Size.Native ? null : nodeBuffer();
  if (native) native.prototype.fill.call(target, source, offset, offset + source.length);
  else target.set(source, offset);
}

/** `source.slice(start, end)`, which first fills the copy with zeros. */
export function sliceBytes(source: Uint8Array, start: number, end: number): Uint8Array {
  const native = end - start < 8 * Size.Native ? null : nodeBuffer();
  if (!native) return source.slice(start, end);
  const copy = new Uint8Array(native.allocUnsafeSlow(end - start).buffer);
  copyBytes(source.subarray(start, end), copy, 0);
  return copy;
}
