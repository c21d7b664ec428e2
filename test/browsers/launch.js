import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { installIfMissing } from '../support/install.js';

const BROWSERS = {
  chromium: {
    commands: ['chromium', 'chromium-browser'],
    options: {
      browser: 'chrome',
      // Its sandbox does not start as root, and it opens only this checkout's pages.
      args: ['--no-sandbox', '--js-flags=--expose-gc', '--disable-gpu', '--disable-quic'],
    },
  },
  firefox: { commands: ['firefox-esr', 'firefox'], options: { browser: 'firefox' } },
};

function pathOf(name) {
  const variable = name.toUpperCase();
  const onPath = (file) => process.env.PATH.split(delimiter).map((folder) => join(folder, file));
  const path = process.env[variable] ?? BROWSERS[name].commands.flatMap(onPath).find(existsSync);
  if (path !== undefined) return path;
  throw new Error(`${name} is not on PATH. Install it, or set ${variable} to its path`);
}

/** Starts the installed `chromium` or `firefox`, headless. */
export async function launch(name) {
  const executablePath = pathOf(name);
  installIfMissing(import.meta.dirname, "the browsers' driver");
  const puppeteer = await import('puppeteer-core');
  return puppeteer.launch({ ...BROWSERS[name].options, executablePath, protocolTimeout: 0 });
}

/** Opens `url`, and returns what `use(page)` does, unless the page throws, crashes or hangs. */
export async function visit(browser, url, timeout, use) {
  const page = await browser.newPage();
  let timer;
  const broke = new Promise((_, reject) => {
    page.on('error', reject).on('pageerror', (error) => {
      // Firefox reports here each `eval` that a policy blocks, even if its error is caught.
      if (!error?.message?.startsWith('Content-Security-Policy:')) reject(error);
    });
    timer = setTimeout(() => reject(new Error('The page hung')), timeout);
  });
  try {
    return await Promise.race([page.goto(url).then(() => use(page)), broke]);
  } finally {
    clearTimeout(timer);
    await page.close();
  }
}
