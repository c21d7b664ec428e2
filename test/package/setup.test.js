import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/project.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const linesOf = (text) => text.split('\n').map((line) => line.trim());

const page = read('docs/setup.md');
const quotes = [...page.matchAll(/^(From )?\[.*\]\(\.\.\/(.*)\):\n\n```\w+\n([\s\S]*?)^```/gm)].map(
  ([, from, path, code]) => ({ path, code, isWhole: from === undefined }),
);
const projects = readdirSync(join(ROOT, 'test/projects'))
  .map((name) => `test/projects/${name}`)
  .filter((folder) => existsSync(join(ROOT, folder, 'package.json')));

test('all the code in the page on setting up names its file, and every project is there', () => {
  expect(quotes).toHaveLength(page.match(/^```\w/gm).length);
  const isQuoted = (folder) => quotes.some(({ path }) => path.startsWith(`${folder}/`));
  expect(projects.filter((folder) => !isQuoted(folder))).toEqual([]);
});

test.each(quotes)('the page quotes $path as it is', ({ path, code, isWhole }) => {
  if (isWhole) expect(code).toBe(read(path));
  else expect(linesOf(read(path))).toEqual(expect.arrayContaining(linesOf(code)));
});

test.each(['test/browsers', 'test/runtimes', ...projects])(
  'the lockfile of %s names no registry',
  (folder) => expect(read(`${folder}/package-lock.json`)).not.toContain('"resolved"'),
);
