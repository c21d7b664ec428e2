// Node has no flock(2), but the system's `flock` command can call it on a descriptor that it
// inherits. The lock belongs to the open file, so it outlasts the command and ends when we close.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

const enum Retry {
  Times = 4,
  /** The first pause. Each is twice the one before. */
  Ms = 10,
}

type Outcome = 'held' | 'refused' | 'unavailable';

/** Not looked for in `PATH`, since it is handed the journal. */
const COMMANDS = ['/usr/bin/flock', '/bin/flock'];

/** Tries for an exclusive lock on the open file `fd`. */
export async function flock(fd: number): Promise<Outcome> {
  for (let retries = 0; ; retries++) {
    const outcome = await attempt(fd).catch((): Outcome => 'unavailable');
    if (outcome !== 'refused' || retries === Retry.Times) return outcome;
    // A child that is being started holds its parent's descriptors for a moment, even closed ones.
    await setTimeout(Retry.Ms << retries);
  }
}

async function attempt(fd: number): Promise<Outcome> {
  const command = COMMANDS.find((path) => existsSync(path));
  if (command === undefined) return 'unavailable';
  const child = spawn(command, ['-n', '0'], { stdio: [fd, 'ignore', 'pipe'], env: {} });
  let hasComplained = false;
  child.stderr?.on('data', () => {
    hasComplained = true;
  });
  const [code] = await once(child, 'close');
  if (code === 0) return 'held';
  // BusyBox exits with 1 for any failure, but is silent only about a lock that is taken.
  return code === 1 && !hasComplained ? 'refused' : 'unavailable';
}
