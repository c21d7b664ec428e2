import { build } from 'esbuild';
import * as bus from 'ringway/bus';
import { expect, test } from 'vitest';

/** Text that only the code of each piece has. */
const MARKS = {
  createBus: 'The bus has no',
  task: 'The name of a task',
  group: 'A member of a group',
  carry: 'The carrier ended',
  mailbox: 'has no handler',
  client: 'The name of a message',
  createEvents: 'Middleware must decide',
  createCallbacks: 'callback ${',
  dispatch: 'No handler for a message',
  nextPublication: 'receiver of a topic channel',
  createRouter: 'No handler may be named',
  place: 'In this worker',
  channels: 'This handle is closed',
};

const NEEDS = {
  createBus: ['createBus'],
  resource: [],
  task: ['task'],
  setLogger: [],
  group: ['task', 'group'],
  supervise: ['task', 'group'],
  carry: ['task', 'carry'],
  broadcast: ['task', 'carry', 'channels'],
  actor: ['task', 'mailbox', 'client', 'channels'],
  serve: ['task', 'mailbox'],
  connect: ['task', 'client'],
  createEvents: ['createEvents'],
  createCallbacks: ['createCallbacks', 'channels'],
  dispatch: ['dispatch'],
  nextPublication: ['nextPublication'],
  createRouter: ['task', 'mailbox', 'client', 'createRouter', 'place', 'channels'],
  serveRouter: ['task', 'mailbox', 'place'],
};

test.each(Object.keys(bus))('importing %s bundles only that, for a browser', async (name) => {
  const { outputFiles } = await build({
    stdin: { contents: `export { ${name} } from 'ringway/bus'`, resolveDir: import.meta.dirname },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  });
  const found = Object.keys(MARKS).filter((piece) => outputFiles[0].text.includes(MARKS[piece]));
  expect(found).toEqual(NEEDS[name]);
});
