// Real documents, read from installed packages. Each set stands for a kind of message.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);
const folderOf = (name: string) => dirname(require.resolve(`${name}/package.json`));
const read = (name: string, file: string) => readFileSync(join(folderOf(name), file), 'utf8');
const filesOf = (name: string, folder: string, ending: string) =>
  readdirSync(join(folderOf(name), folder))
    .filter((file) => file.endsWith(ending))
    .sort();
const named = (key: string, entries: Record<string, object>) =>
  Object.entries(entries).map(([name, entry]) => ({ [key]: name, ...entry }));

interface Feature {
  properties: object;
  geometry?: { type: string; coordinates: unknown[] };
}

export const SETS = {
  /** Large and deeply nested, with many URLs. */
  webhooks: {
    title: 'GitHub webhooks',
    load(): unknown[] {
      const text = read('@octokit/webhooks-examples', 'api.github.com/index.json');
      const events: { examples: unknown[] }[] = JSON.parse(text);
      return events.flatMap(({ examples }) => examples);
    },
  },

  /** Short strings in many scripts. */
  countries: {
    title: 'countries, in many scripts',
    load: (): unknown[] => JSON.parse(read('world-countries', 'countries.json')),
  },

  /** Hundreds of shapes, since the keys are package names. */
  lockfile: {
    title: 'lockfile entries',
    load: () => named('path', JSON.parse(read('ringway', 'package-lock.json')).packages),
  },

  /** Tiny and nearly flat. */
  mime: {
    title: 'MIME types',
    load: () => named('type', JSON.parse(read('mime-db', 'db.json'))),
  },

  /** Many small objects: each top-level statement of acorn's own source. */
  syntax: {
    title: 'syntax trees',
    load(): unknown[] {
      const { parse }: typeof import('acorn') = require('acorn');
      const source = read('acorn', 'dist/acorn.mjs');
      return parse(source, { ecmaVersion: 'latest', sourceType: 'module' }).body;
    },
  },

  /** Flat rows with one long string: the longer comments in Node's type declarations. */
  comments: {
    title: 'long comments',
    load: () =>
      filesOf('@types/node', '.', '.d.ts').flatMap((file) =>
        [...read('@types/node', file).matchAll(/\/\*\*.*?\*\//gs)]
          .map(({ 0: text, index: offset }) => ({ file, offset, text }))
          .filter(({ text }) => text.length >= 500),
      ),
  },

  /** Arrays of numbers: each polygon of every fourth country, as a GeoJSON feature. */
  borders: {
    title: 'GeoJSON borders',
    load: () =>
      filesOf('world-countries', 'data', '.geo.json')
        .filter((_, i) => i % 4 === 0)
        .flatMap((file): Feature[] => JSON.parse(read('world-countries', `data/${file}`)).features)
        .flatMap(({ properties, geometry }) => {
          if (!geometry) return [];
          const polygons =
            geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates;
          return polygons.map((coordinates) => ({
            type: 'Feature',
            properties,
            geometry: { type: 'Polygon', coordinates },
          }));
        }),
  },
};

export type SetName = keyof typeof SETS;

const loaded = new Map<SetName, unknown[]>();

/** A set's documents, each as `JSON.parse` gives it, which is how a program would come by it. */
export function documentsOf(set: SetName): unknown[] {
  const documents =
    loaded.get(set) ?? SETS[set].load().map((each) => JSON.parse(JSON.stringify(each)));
  loaded.set(set, documents);
  return documents;
}

/** A hash of every key and value, in order. Of a string it reads the length and three characters. */
export function digestDocument(value: unknown, hash = 0): number {
  if (typeof value === 'string') return digestText(value, hash);
  if (typeof value === 'number') return mix(hash, value * 1024);
  if (typeof value !== 'object' || value === null)
    return mix(hash, value ? 1 : value === false ? 2 : 3);
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) hash = digestDocument(value[i], hash);
    return mix(hash, value.length);
  }
  const fields = value as Record<string, unknown>;
  for (const key in fields) hash = digestDocument(fields[key], mix(hash, key.length));
  return mix(hash, 4);
}

function digestText(text: string, hash: number): number {
  const { length } = text;
  if (length === 0) return mix(hash, 5);
  const sample =
    text.charCodeAt(0) + 3 * text.charCodeAt(length >> 1) + 7 * text.charCodeAt(length - 1);
  return mix(hash, length + 11 * sample);
}

const mix = (hash: number, value: number) => (Math.imul(hash, 31) + (value | 0)) | 0;
