// A channel reserves addresses for its largest backlog, and pays for a page when it first uses it.
//
// That takes a growable buffer even where nothing grows. Those are mapped straight from the system,
// whereas glibc serves an ordinary one from its heap, once that has held a large block, and clears
// every page of it.

/** Offsets in bytes must stay 32-bit integers. */
const MAX_BYTES = 0x7fffffff;

const ADVICE = 'Lower its capacity, bytes, maxMessageBytes or handles';

/** Linux charges nothing for a page that is never used. Bun's allocator maps large blocks anyway. */
function isLinux(): boolean {
  return globalThis.process?.platform === 'linux' && !('Bun' in globalThis);
}

/** A buffer of `bytes` that can grow by `spill`. Undefined if this runtime has no room for that. */
export function reserve(bytes: number, spill: number): SharedArrayBuffer | undefined {
  const maxByteLength = bytes + spill;
  if (maxByteLength > MAX_BYTES || (spill === 0 && !isLinux())) return undefined;
  try {
    // At full length it takes none of the 65,530 mappings that Linux allows, as neighbours merge.
    const buffer = new SharedArrayBuffer(isLinux() ? maxByteLength : bytes, { maxByteLength });
    return buffer.growable ? buffer : undefined;
  } catch {
    return undefined;
  }
}

/** An ordinary buffer, or an error that says why there is none. */
export function allocate(bytes: number): SharedArrayBuffer {
  if (typeof SharedArrayBuffer === 'undefined') {
    throw new TypeError(
      'Shared channels need SharedArrayBuffer. Serve the page with the headers ' +
        '"Cross-Origin-Opener-Policy: same-origin" and "Cross-Origin-Embedder-Policy: require-corp"',
    );
  }
  if (bytes > MAX_BYTES) {
    throw new RangeError(
      `This channel would take ${bytes} bytes, over the limit of ${MAX_BYTES}. ${ADVICE}`,
    );
  }
  try {
    return new SharedArrayBuffer(bytes);
  } catch (cause) {
    throw noRoom(bytes, cause);
  }
}

/** Makes `buffer` at least `bytes` long. Another thread may be doing the same. */
export function grow(buffer: SharedArrayBuffer, bytes: number): void {
  try {
    if (buffer.byteLength < bytes) buffer.grow(bytes);
  } catch (cause) {
    if (buffer.byteLength < bytes) throw noRoom(bytes, cause);
  }
}

const MAX_WEIGHT = 1 << 25;

/**
 * Something for the owner of shared memory to keep as that grows, which takes no memory itself. V8 does
 * not count shared memory, so a thread with a quiet heap would never collect its spent channels. One
 * channel's weights stay under the 64 MiB at which V8 starts a full collection.
 */
export function weightOf(fromBytes: number, toBytes: number): unknown {
  const length = Math.min(toBytes, MAX_WEIGHT) - fromBytes;
  return isLinux() && length > 0 ? new ArrayBuffer(length, { maxByteLength: length }) : undefined;
}

function noRoom(bytes: number, cause: unknown): RangeError {
  return new RangeError(`There is no room for this channel's ${bytes} bytes. ${ADVICE}`, { cause });
}
