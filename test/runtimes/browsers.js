import { launch, visit } from '../browsers/launch.js';
import { serveSuite } from './server.js';

const RUNS = [
  ['a page', 'isolated'],
  ['blocking in a worker', 'isolated', { inWorker: true }],
  ['a bundled build', 'bundled'],
  ['a page that forbids eval', 'no-eval'],
  ['a page without isolation', 'not-isolated'],
];

/** A runtime that is the browser `name`. */
export function browserRuntime(name) {
  return async function* run(settings, timeout) {
    const browser = await launch(name);
    let server;
    try {
      const [version] = /\d+[.\d]*/.exec(await browser.version());
      server = await serveSuite();
      for (const [label, site, extra] of RUNS) {
        const url = `http://127.0.0.1:${server.address().port}/${site}/`;
        const report = await visit(browser, url, timeout, (page) =>
          page.evaluate((given) => globalThis.run(given), { ...settings, ...extra, site }),
        );
        yield [`${version}, ${label}`, report];
      }
    } finally {
      await browser.close();
      server?.close();
    }
  };
}
