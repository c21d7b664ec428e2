import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { serveSuite } from './server.js';

const RUNS = [
  ['a page', 'isolated'],
  ['blocking in a worker', 'isolated', { inWorker: true }],
  ['a bundled build', 'bundled'],
  ['a page that forbids eval', 'no-eval'],
  ['a page without isolation', 'not-isolated'],
];

function findBrowser() {
  const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));
  const path =
    process.env.CHROMIUM ?? ['chromium', 'chromium-browser'].flatMap(onPath).find(existsSync);
  if (path !== undefined) return path;
  throw new Error('Chromium is not on PATH. Install it, or set CHROMIUM to its path');
}

async function runPage(browser, url, settings, timeout) {
  const page = await browser.newPage();
  let timer;
  const broke = new Promise((_, reject) => {
    page.on('pageerror', reject).on('crash', () => reject(new Error('The page crashed')));
    timer = setTimeout(() => reject(new Error('The page hung')), timeout);
  });
  try {
    const ran = page
      .goto(url)
      .then(() => page.evaluate((given) => globalThis.run(given), settings));
    return await Promise.race([ran, broke]);
  } finally {
    clearTimeout(timer);
    await page.close();
  }
}

export async function* runChromium(settings, timeout) {
  const args = ['--js-flags=--expose-gc', '--disable-gpu', '--disable-quic'];
  const browser = await chromium.launch({ executablePath: findBrowser(), args });
  let server;
  try {
    server = await serveSuite();
    for (const [label, site, extra] of RUNS) {
      const url = `http://127.0.0.1:${server.address().port}/${site}/`;
      const report = await runPage(browser, url, { ...settings, ...extra, site }, timeout);
      yield [`${browser.version()}, ${label}`, report];
    }
  } finally {
    await browser.close();
    server?.close();
  }
}
