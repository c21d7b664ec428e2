import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const CHILD = fileURLToPath(new URL('./child.js', import.meta.url));
const PATIENCE_SECONDS = 90;

/** Runs a probe in a new process. Gives its result, or why it `failed` or was `skipped`. */
export async function launch(job, nodeFlags) {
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
    timeout: PATIENCE_SECONDS * 1000,
    killSignal: 'SIGKILL',
  });
  let result;
  child.once('message', (message) => {
    result = message;
  });
  const [code, signal] = await once(child, 'close');
  if (result) return result;
  if (child.killed) return { failed: `still waiting for messages after ${PATIENCE_SECONDS} s` };
  return { failed: `the process ended with ${signal ?? `code ${code}`}` };
}

function firstCpu() {
  const { stdout } = spawnSync('taskset', ['-cp', `${process.pid}`], { encoding: 'utf8' });
  return stdout?.match(/: *(\d+)/)?.[1];
}
