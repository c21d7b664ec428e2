import { execFile } from 'node:child_process';

/** Source text for each shared constructor, and for a message that they can all carry. */
export const SHARED = [
  'spsc.shared(1)',
  'mpsc.shared(1)',
  'mpmc.shared(1)',
  'mpmc.shared(0)',
  'spmc.shared(1)',
  'topic.shared(1)',
  'oneshot.shared()',
  'watch.shared(0)',
];

const PRELUDE = `
  import * as ringway from 'ringway';
  Object.assign(globalThis, ringway);
  const message = { topic: 't', value: 1 };
`;

/**
 * Runs `source` in a process of its own, with ringway's exports as globals. Resolves with what it
 * prints, and rejects unless it ends by itself with code 0. `first` runs before ringway loads.
 */
export function run(source, first = '') {
  const preload = `--import=data:text/javascript,${encodeURIComponent(first)}`;
  const args = [preload, '--input-type=module', '--eval', PRELUDE + source];
  return new Promise((resolve, reject) => {
    execFile(
      process.execPath,
      args,
      { cwd: import.meta.dirname, timeout: 30_000 },
      (error, out) => {
        if (error === null) resolve(out.trim());
        else
          reject(
            new Error(error.killed ? 'The process did not end' : `Exit ${error.code}: ${error}`),
          );
      },
    );
  });
}
