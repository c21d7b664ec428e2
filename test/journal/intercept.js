import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { onTestFinished, vi } from 'vitest';

/** Puts `replacement(real, ...arguments)` in place of a function of `fs`, for this test. */
export function intercept(name, replacement) {
  const real = fs[name];
  const spy = vi.spyOn(fs, name).mockImplementation((...all) => replacement(real, ...all));
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
}

/** Notes the size of the file at each sync, and dispatches a `sync` event after it. */
export function watchSyncs() {
  const syncs = Object.assign(new EventTarget(), { sizes: [] });
  intercept('fdatasync', (real, fd, done) => {
    syncs.sizes.push(fs.fstatSync(fd).size);
    real(fd, (error) => {
      done(error);
      syncs.dispatchEvent(new Event('sync'));
    });
  });
  return syncs;
}

/** How many bytes `work` reads from journals. */
export async function bytesReadBy(work) {
  let total = 0;
  const real = fs.read;
  fs.read = (fd, bytes, offset, length, ...rest) => {
    total += length;
    real(fd, bytes, offset, length, ...rest);
  };
  syncBuiltinESMExports();
  try {
    await work();
    return total;
  } finally {
    fs.read = real;
    syncBuiltinESMExports();
  }
}

export const systemError = (code) => Object.assign(new Error(code), { code });
