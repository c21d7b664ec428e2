import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Figures, Job } from '../types.js';

const CHILD = fileURLToPath(new URL('./child.js', import.meta.url));
const PATIENCE_SECONDS = 60;

/**
 * Runs each job in a process of its own, and gives its result, or why it `failed` or was `skipped`.
 * One process runs at a time, and they take turns round by round. A machine's speed drifts from one
 * second to the next, and this way the drift is the same for all.
 */
export async function launch(jobs: Job[], nodeFlags: string[]): Promise<Figures[]> {
  const processes = jobs.map((job) => turnsOf(job, nodeFlags));
  const results: (Figures | undefined)[] = [];
  while (processes.some((_, i) => results[i] === undefined)) {
    for (const [i, turns] of processes.entries()) results[i] ??= (await turns.next()).value;
  }
  return results.filter((result) => result !== undefined);
}

/** Yields each time that the job's process waits for its next turn, and returns its result. */
async function* turnsOf(job: Job, nodeFlags: string[]): AsyncGenerator<undefined, Figures> {
  const { oneCpu, needsNode = 0 } = job.contender?.options ?? {};
  if (Number.parseInt(process.versions.node, 10) < needsNode) {
    return { skipped: `needs Node ${needsNode} or later` };
  }
  const command = [process.execPath, '--expose-gc', ...nodeFlags, CHILD, JSON.stringify(job)];
  if (oneCpu) {
    const cpu = firstCpu();
    if (cpu === undefined) return { skipped: 'needs taskset' };
    command.unshift('taskset', '-c', cpu);
  }

  // What the child prints (--trace-deopt, say) goes to stderr, clear of the tables.
  const child = spawn(command[0], command.slice(1), {
    stdio: ['ignore', 2, 2, 'ipc'],
  });
  const closed = once(child, 'close');
  for (;;) {
    const timer = setTimeout(() => child.kill('SIGKILL'), PATIENCE_SECONDS * 1000);
    const [message] = await Promise.race([once(child, 'message'), closed.then(() => [])]);
    clearTimeout(timer);
    if (message !== 'waiting') {
      const [code, signal] = await closed;
      if (child.killed) return { failed: `still waiting for messages after ${PATIENCE_SECONDS} s` };
      return message ?? { failed: `the process ended with ${signal ?? `code ${code}`}` };
    }
    yield;
    // If it has died meanwhile, `closed` says so.
    child.send('go', () => {});
  }
}

function firstCpu() {
  const { stdout } = spawnSync('taskset', ['-cp', `${process.pid}`], { encoding: 'utf8' });
  return stdout?.match(/: *(\d+)/)?.[1];
}
