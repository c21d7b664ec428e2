// Installs the packed package in each project, and runs it: `npm run test:projects [project...]`.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pack } from '../support/pack.js';
import { CHECKS } from './checks.js';
import { Project } from './project.js';

const known = Object.keys(CHECKS);
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no project "${unknown}". Choose from ${known.join(', ')}.`);
  process.exit(2);
}

// Outside the checkout, so that a project cannot lean on the checkout's packages.
const scratch = mkdtempSync(join(tmpdir(), 'ringway-projects-'));
const tarball = pack(scratch);
let failed = 0;

async function check(name) {
  const started = performance.now();
  const project = new Project(name, scratch);
  try {
    await project.install(tarball);
    await CHECKS[name](project);
    console.log(`ok   ${name} (${Math.round((performance.now() - started) / 1000)} s)`);
  } catch (error) {
    failed++;
    // Node quotes the line that threw, which in a bundle is all of it.
    const told = error.message.replaceAll(/^(.{300}).+/gm, '$1…');
    console.log(`FAIL ${name}, kept in ${project.folder}\n${told}`);
  }
}

const queue = names.values();
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    for (const name of queue) await check(name);
  }),
);
console.log(`projects: ${names.length - failed} passed, ${failed} failed`);
if (failed > 0) process.exitCode = 1;
else rmSync(scratch, { recursive: true });
