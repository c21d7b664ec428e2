import { equal, match } from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { launch, visit } from '../browsers/launch.js';
import { installIfMissing } from '../support/install.js';
import { checkTypes } from './old-typescript.js';
import { TIMEOUT_MS } from './project.js';

/** The sum that came through `spawn`, then the pool's answer, and no warning. */
const PRINTS = '338350 144\n';

async function passesItsTests(project) {
  match(await project.script('test'), /Tests:? +\d+ passed(, \d+ total| \(\d+\))\n/);
}

async function prints(project, script, node) {
  equal(await project.script(script, node), PRINTS);
}

/** A Node that strips types: this one, or else the one that the conformance suite runs on. */
function newerNode() {
  if (process.features.typescript) return process.execPath;
  const runtimes = join(import.meta.dirname, '../runtimes');
  installIfMissing(runtimes, 'the runtimes');
  const node = join(runtimes, 'node_modules/node24/bin/node');
  if (!existsSync(node)) throw new Error('This project needs Node 22.18 or later');
  return node;
}

function printsOnceDeployed(main) {
  return async (project) => {
    await project.script('build');
    equal(await project.deploy(main), PRINTS);
  };
}

async function compiles(project) {
  for (const script of ['build', 'build:node16']) {
    await project.script(script);
    await prints(project, 'start');
  }
  checkTypes(project);
}

async function showsTheSum(project) {
  const browser = await launch('chromium');
  const textAt = (url) =>
    visit(browser, url, TIMEOUT_MS, async (page) => {
      const text = await page.waitForFunction('document.body?.textContent.trim()', { timeout: 0 });
      return text.jsonValue();
    });
  try {
    equal(await project.serve('dev', textAt), '338350');
    await project.script('build');
    equal(await project.serve('preview', textAt), '338350');
  } finally {
    await browser.close();
  }
}

/** What each project must do once it is installed. The slowest come first. */
export const CHECKS = {
  'ts-jest': passesItsTests,
  tsc: compiles,
  jest: passesItsTests,
  webpack: printsOnceDeployed('main.js'),
  vite: showsTheSum,
  vitest: passesItsTests,
  'ts-node': (project) => prints(project, 'start'),
  async tsx(project) {
    await prints(project, 'start', newerNode());
    await prints(project, 'start:node20');
  },
  'type-stripping': (project) => prints(project, 'start', newerNode()),
  esbuild: printsOnceDeployed('main.mjs'),
};
