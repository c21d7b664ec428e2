// The pipeline itself. The other files read, mask and write.
import { createPool } from 'ringway/pool';
import type { handlers } from './worker.js';

/** Masks `lines` on all cores, and calls `write` with each in order. `write` may return a promise. */
export async function maskLines(
  lines: AsyncIterable<string>,
  write: (line: string) => Promise<void> | undefined,
  onBadLine: (number: number, problem: string) => void,
): Promise<void> {
  const pool = createPool<typeof handlers>(new URL('./worker.js', import.meta.url), { retries: 1 });
  const masked = pool.map('maskLine', lines, {
    onError: ({ index, cause }) => onBadLine(index + 1, (cause as Error).message),
  });
  try {
    for await (const line of masked) {
      const full = write(line);
      if (full) await full;
    }
  } finally {
    await pool.stop();
  }
}
