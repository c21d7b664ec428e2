// Copying long runs of bytes to and from shared memory, where Node is faster than the standard.
import { canBlock, nap } from '../../core/idle.js';
import { now } from '../../core/turn.js';
import { nodeBuffer } from '../platform.js';

const enum Size {
  /** From here up, a call into Node pays for itself: to copy, and to allocate. */
  Copy = 1024,
  Allocate = 8192,
}

/** `target.set(source, offset)`, which on shared memory copies misaligned bytes one at a time. */
export function copyBytes(source: Uint8Array, target: Uint8Array, offset: number): void {
  const native = source.length < Size.Copy ? null : nodeBuffer();
  if (native) native.prototype.fill.call(target, source, offset, offset + source.length);
  else target.set(source, offset);
}

/** `source.slice(start, end)`, which first fills the copy with zeros. */
export function sliceBytes(source: Uint8Array, start: number, end: number): Uint8Array {
  const native = end - start < Size.Allocate ? null : nodeBuffer();
  if (!native) return source.slice(start, end);
  const copy = new Uint8Array(allocate(native, end - start).buffer);
  copyBytes(source.subarray(start, end), copy, 0);
  return copy;
}

// V8 14 collects its young objects once they hold 64 MiB of buffers, and frees those on another thread.
// But it starts a full collection once all buffers have grown by 64 MiB, so in a stream of blocks
// nearly every quick collection sets off a slow one, which halves the throughput.
//
// Two things keep the growth under that limit. A spare buffer, never written, outlives each collection
// and so brings the next one forward. And a short pause after each lets the freeing catch up.
const enum Pacing {
  FromV8 = 14,
  /** The bytes after which the spare is replaced, and before which there is no second pause. */
  Period = 1 << 23,
  SpareBytes = 1 << 20,
  /** An allocation that takes this long has most likely run a collection. */
  CollectedMs = 0.05,
  PauseMs = 0.6,
}

// A collection frees 32 MiB of blocks at once. glibc gives that back to the system, and has every page
// faulted in again, unless it has once freed a single block of more than half the size.
const enum Kept {
  Bytes = 24 << 20,
}

let allocated = 0;
let isPaced: boolean | undefined;
const pacing = { spare: undefined as Buffer | undefined, sinceSpare: 0, sincePause: 0 };

function allocate(native: typeof Buffer, size: number): Buffer {
  if (allocated < Kept.Bytes) {
    allocated += size;
    if (allocated >= Kept.Bytes && process.platform === 'linux') native.allocUnsafeSlow(Kept.Bytes);
  }
  isPaced ??= Number.parseInt(process.versions.v8, 10) >= Pacing.FromV8 && canBlock();
  if (!isPaced) return native.allocUnsafeSlow(size);
  const began = now();
  pacing.sinceSpare += size;
  pacing.sincePause += size;
  if (pacing.sinceSpare >= Pacing.Period) {
    pacing.sinceSpare = 0;
    pacing.spare = native.allocUnsafeSlow(Pacing.SpareBytes);
  }
  const block = native.allocUnsafeSlow(size);
  if (pacing.sincePause >= Pacing.Period && now() - began >= Pacing.CollectedMs) {
    pacing.sincePause = 0;
    nap(Pacing.PauseMs);
  }
  return block;
}
