// Rewrites the figures and charts of the docs from saved runs of the benchmark.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { bundleSizes } from './report/bundles.js';
import { CHART_FILES, charts } from './report/charts.js';
import { readRuns } from './report/combine.js';
import { blocks } from './report/markdown.js';

const USAGE = `Usage: npm run bench:publish -- [--into DIR] FILE...

Each FILE is from npm run bench -- --json FILE. They may be from several versions of Node, and may
each hold some of the cases. --into rewrites a copy of the docs in DIR.`;

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PAGES = ['docs/benchmarks.md', 'README.md'];
const CHARTS = 'docs/charts';

/** `<!-- figures: NAME... -->` up to `<!-- end -->`. A name is that of a block, or of a chart's file. */
const MARKED = /(<!-- figures: ([^>]+) -->\n).*?(<!-- end -->)/gs;

function main() {
  const { values, positionals } = parseArgs({
    options: { into: { type: 'string', default: ROOT } },
    allowPositionals: true,
  });
  if (positionals.length === 0) throw new Error(`no results were given\n\n${USAGE}`);
  const byNode = readRuns(positionals);
  const texts: Record<string, string> = { ...blocks(byNode), bundles: bundleSizes(ROOT) };
  const drawings = new Map(charts(byNode[0]));

  function contentOf(page: string, name: string): string {
    if (name.endsWith('.svg')) {
      const title = drawings.get(name)?.match(/<title>(.*?)<\/title>/)?.[1];
      return title ? `![${title}](${posix.relative(dirname(page), `${CHARTS}/${name}`)})` : '';
    }
    if (!Object.hasOwn(texts, name)) throw new Error(`${page} asks for unknown figures: ${name}`);
    if (texts[name] === '') console.warn(`bench:publish: these runs have no figures for ${name}`);
    return texts[name] || 'Not measured in these runs.';
  }

  const pages = PAGES.map((page) => {
    const path = join(values.into, page);
    const text = readFileSync(path, 'utf8').replace(
      MARKED,
      (_, open: string, names: string, end: string) => {
        const contents = names.split(' ').map((name) => contentOf(page, name));
        return `${open}\n${contents.filter(Boolean).join('\n\n')}\n\n${end}`;
      },
    );
    return { path, text };
  });

  // Nothing is written until everything has been made, and no chart is left from an earlier run.
  const folder = join(values.into, CHARTS);
  mkdirSync(folder, { recursive: true });
  for (const name of CHART_FILES) rmSync(join(folder, name), { force: true });
  for (const [name, svg] of drawings) writeFileSync(join(folder, name), svg);
  for (const { path, text } of pages) writeFileSync(path, text);
  console.log(`Rewrote ${PAGES.join(', ')} and ${drawings.size} charts.`);
}

try {
  main();
} catch (error) {
  console.error(`bench:publish: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 2;
}
