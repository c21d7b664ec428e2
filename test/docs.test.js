import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, folderWith, ROOT, run, TSC } from './support/project.js';

const docs = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((name) =>
  name.endsWith('.md'),
);
const pages = ['README.md', 'CONTRIBUTING.md', ...docs.map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

// `npm run test:nats` and `npm run test:projects` run the code of these.
const elsewhere = ['docs/nats.md', 'docs/setup.md'];
const runnable = pages.filter((page) => !elsewhere.includes(page) && blocksOf(page).length > 0);

test.each(runnable)('the code in %s prints what it says', async (page) => {
  const blocks = blocksOf(page);
  const files = Object.fromEntries(blocks.map(({ name, code }) => [name, code]));
  expect(Object.keys(files)).toHaveLength(blocks.length);
  const folder = folderWith(files);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/ringway'), 'junction');

  const typed = Object.keys(files).filter((name) => name.endsWith('.ts'));
  if (typed.length > 0) {
    const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types')];
    const settings = ['--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2022'];
    await run(folder, process.execPath, TSC, ...settings, ...types, ...typed);
  }
  for (const { name, prints } of blocks.filter((block) => block.isProgram)) {
    expect(await run(folder, process.execPath, name.replace(/ts$/, 'js')), name).toBe(prints);
  }
});

test.each(pages)('the links in %s lead somewhere', (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, path, anchor]) => {
      const target = path === '' ? page : join(dirname(page), path);
      if (!existsSync(join(ROOT, target))) return true;
      const headings = anchor === '' ? [] : [...textOf(target).matchAll(/^#+ (.*)/gm)];
      return anchor !== '' && !headings.some(([, heading]) => anchorOf(heading) === anchor);
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
