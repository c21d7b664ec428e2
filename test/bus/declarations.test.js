import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, ROOT, run, TSC } from '../support/project.js';

const LIBRARY = `
import { mpsc } from 'ringway';
import * as bus from 'ringway/bus';

const handlers = { parser: { line(text: string) {} } };
export const router = bus.createRouter(handlers, { input: { line: ['parser'] } });
export const counter = bus.actor({ wait: (_, { later }) => later(Promise.resolve(1)) });
export const address = counter.address('wait');
export const connection = bus.connect<typeof handlers.parser>(...mpsc.bounded(1));
export const service = bus.supervise('s', () => counter);
export const dispatching = bus.dispatch(mpsc.bounded<{ type: 'a' }>(1)[1], { a() {} });
export const named = bus.createBus({ news: () => bus.broadcast<string>(1), n: bus.resource<1>() });
export const metrics = bus.createEvents<{ a: 1 }>().metricsByName();
`;

test('a library can export every piece with declarations on', async () => {
  const folder = folderWith({ 'library.ts': LIBRARY });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/ringway'), 'junction');
  const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types')];
  const settings = ['--strict', '--skipLibCheck', '--declaration', '--module', 'nodenext'];
  expect(await run(folder, process.execPath, TSC, ...settings, ...types, 'library.ts')).toBe('');
});
