import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '../support/project.js';

const TOPOLOGIES = ['spsc', 'mpsc', 'mpmc', 'spmc', 'topic', 'oneshot', 'watch'];
const LAYERS = [
  ['core'],
  ['local', 'codec'],
  ['shared'],
  TOPOLOGIES,
  ['select', 'streams', 'attach'],
  ['index', 'node'],
  ['bus', 'testing'],
  ['journal', 'nats', 'pool'],
];

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => ({ name, text: readFileSync(join(ROOT, folder, name), 'utf8') }));
const partOf = (path) => path.split(sep)[0].replace(/\.[jt]s$/, '');
const layerOf = (part) => LAYERS.findIndex((layer) => layer.includes(part));

// Any entry may brand an error class of its own, count the cores, and hear from the event loop.
test('imports run one way, and the upper entries use only the public channels', () => {
  const wrong = filesIn('src', '.ts').flatMap(({ name, text }) => {
    const from = partOf(name);
    const lowest = layerOf(from) >= layerOf('bus') ? layerOf('index') : 0;
    return [...text.matchAll(/from '(\.[^']*)'/g)]
      .filter(([, path]) => !/\/core\/(brand|cores|turn)\.js$/.test(path))
      .map(([, path]) => partOf(relative('.', join(dirname(name), path))))
      .filter(
        (to) =>
          to !== from &&
          ((to === 'node' && from !== 'pool') ||
            layerOf(to) < lowest ||
            layerOf(to) >= layerOf(from)),
      )
      .map((to) => `${name} imports ${to}`);
  });
  expect(wrong).toEqual([]);
});

test('the bundler has inlined every enum', () => {
  const enums = filesIn('dist', '.js').flatMap(
    ({ text }) => text.match(/^var \w+ = .*\(\(\w+\) => \{$/gm) ?? [],
  );
  expect(enums).toEqual([]);
});

test.each(TOPOLOGIES)('importing only %s bundles no other topology', async (name) => {
  const { outputFiles } = await build({
    stdin: { contents: `export { ${name} } from 'ringway'`, resolveDir: ROOT },
    bundle: true,
    format: 'esm',
    write: false,
  });
  const { text } = outputFiles[0];
  expect(TOPOLOGIES.filter((each) => text.includes(`var ${each}Flavor =`))).toEqual([name]);
  const own = filesIn('src', '.ts').filter(
    (file) => TOPOLOGIES.includes(partOf(file.name)) && partOf(file.name) !== name,
  );
  const classes = own.flatMap((file) =>
    [...file.text.matchAll(/class (\w+)/g)].map(([, id]) => id),
  );
  expect(classes.filter((id) => text.includes(`var ${id} = class`))).toEqual([]);
});
