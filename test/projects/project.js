import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, renameSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

/** A step that takes this long has hung. */
export const TIMEOUT_MS = 240_000;

// `npm run` has put the checkout's tools on the path, and its folder in the environment.
const inherited = Object.entries(process.env).filter(([key]) => key !== 'npm_config_local_prefix');
const path = process.env.PATH.split(delimiter).filter((folder) => !folder.endsWith('.bin'));

const running = new Set();
process.on('exit', () => {
  for (const job of running) job.stop();
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/** Starts a command in a process group of its own, so that `stop` ends its children too. */
function start([command, ...args], cwd, node = process.execPath) {
  const env = { ...Object.fromEntries(inherited), PATH: [dirname(node), ...path].join(delimiter) };
  const child = spawn(command, args, { cwd, env, detached: true });
  const job = {
    child,
    output: '',
    stop() {
      try {
        process.kill(-child.pid);
      } catch (error) {
        if (error.code !== 'ESRCH') throw error;
      }
    },
    failure: () => new Error(`${command} ${args.join(' ')}\n${job.output}`),
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      job.output += stripVTControlCharacters(text);
    });
  }
  const timer = setTimeout(() => {
    job.output += '\nIt did not end by itself.';
    job.stop();
  }, TIMEOUT_MS);
  running.add(job);
  job.ended = once(child, 'close').finally(() => {
    clearTimeout(timer);
    running.delete(job);
  });
  return job;
}

/** Runs a command to a clean end, and returns all that it printed. */
async function run(command, cwd, node) {
  const job = start(command, cwd, node);
  const [code] = await job.ended;
  if (code !== 0) throw job.failure();
  return job.output;
}

/** A copy, in `scratch`, of one of the projects here, with the common workers in its `src`. */
export class Project {
  constructor(name, scratch) {
    this.folder = join(scratch, name, 'project');
    this.add(name, '.');
    this.add('workers', 'src');
  }

  /** Copies a folder, by its path from this one, into the project. */
  add(from, to) {
    cpSync(join(import.meta.dirname, from), join(this.folder, to), { recursive: true });
  }

  install(tarball) {
    const flags = ['--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund'];
    return run(['npm', 'install', ...flags, tarball], this.folder);
  }

  /** Runs one of the project's scripts, on this Node unless another is given, and returns all that it printed. */
  script(name, node) {
    return run(['npm', 'run', '--silent', name], this.folder, node);
  }

  /** Moves `dist` away from the sources and `node_modules`, and runs it from yet another folder. */
  deploy(main) {
    const outside = join(this.folder, '..');
    renameSync(join(this.folder, 'dist'), join(outside, 'deployed'));
    return run(['node', join('deployed', main)], outside);
  }

  /** Runs a script that serves the project on the loopback address, until `use(url)` settles. */
  async serve(script, use) {
    const job = start(['npm', 'run', script, '--', '--host', '127.0.0.1'], this.folder);
    const url = await new Promise((resolve, reject) => {
      job.ended.then(() => reject(job.failure()), reject);
      job.child.stdout.on('data', () => {
        const found = /http:\/\/127\.0\.0\.1:\d+\//.exec(job.output);
        if (found !== null) resolve(found[0]);
      });
    });
    try {
      return await use(url);
    } finally {
      job.stop();
      await job.ended;
    }
  }
}
