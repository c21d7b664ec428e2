// What only a whole process can show: when it exits, what it prints, and what it costs when idle.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT } from '../support/project.js';

const PRELUDE = `
  import { createPool } from 'ringway/pool';
  import { createLedger, until, WORKER } from './test/pool/support.js';
  const ledger = createLedger(8);
  const start = (options) => createPool(WORKER, { size: 2, data: { ledger }, ...options });
`;

function run(program) {
  const args = ['--input-type=module', '-e', PRELUDE + program];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: ROOT,
    encoding: 'utf8',
    timeout: 30_000,
  });
  return { status, stdout: stdout.trim(), stderr };
}

test.each([
  ['it has had no job', 'start(); console.log(2)'],
  ['its last call has ended', `start().call('double', 1).then(console.log)`],
  [
    'a map is left unread',
    `console.log((await start().map('double', Array(1e5).fill(1)).next()).value)`,
  ],
  [
    'a stream is left unread',
    `console.log((await start().stream('count', { id: 0 }).next()).value + 2)`,
  ],
  [
    'its only job has timed out and still hangs',
    `const pool = start();
     await pool.call('echo');
     await pool.call('job', { id: 0, block: 0 }, { timeout: 50 }).catch(() => console.log(2))`,
  ],
])('a pool lets the process end when %s', (_, program) => {
  expect(run(program)).toEqual({ status: 0, stdout: '2', stderr: '' });
});

test('an idle pool costs no CPU, and nor does one that waits for a long job', () => {
  const { stdout } = run(`
    const pool = start();
    await Promise.all(Array.from({ length: 100 }, () => pool.call('echo')));
    for (let id = 0; id < 5; id++) pool.call('job', { id, block: 0 }).catch(() => {});
    await until(() => pool.stats().running === 2);
    const rest = async (ms) => {
      const before = process.cpuUsage();
      await new Promise((resolve) => setTimeout(resolve, ms));
      const { user, system } = process.cpuUsage(before);
      return (user + system) / 1000;
    };
    await rest(300);
    const waiting = await rest(500);
    Atomics.store(ledger.gates, 0, 1);
    Atomics.notify(ledger.gates, 0);
    await pool.call('echo');
    console.log(Math.max(waiting, await rest(500)));
  `);
  expect(Number.parseFloat(stdout)).toBeLessThan(25);
});

test('a file that cannot load fails a program that calls, and is printed for one that does not', () => {
  const calling = run(`await createPool('./no-such-worker.js').call('echo')`);
  expect(calling.status).toBe(1);
  expect(calling.stderr).toMatch(/WorkerDiedError.*no-such-worker/);
  expect(run(`createPool('./no-such-worker.js')`).stderr).toMatch(
    /error in "pool".*no-such-worker/,
  );
});

test('a death or a failure that a caller has handled is not printed', () => {
  const program = `
    await start().call('job', { id: 0, die: 'throw' }).catch(({ kind }) => console.log(kind));
    await createPool('./no-such-worker.js').call('echo').catch(({ kind }) => console.log(kind));
  `;
  expect(run(program)).toEqual({ status: 0, stdout: 'throw\nload', stderr: '' });
});

test('servePool refuses to run outside a pool', () => {
  expect(run(`(await import('ringway/pool')).servePool({})`).stderr).toMatch(
    /only in a worker that createPool/,
  );
});
