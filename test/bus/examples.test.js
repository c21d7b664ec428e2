import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { node } from './support.js';

async function linesOf(example) {
  const { stdout, stderr } = await node(
    fileURLToPath(new URL(`../../build/examples/${example}`, import.meta.url)),
  );
  expect(stderr).toBe('');
  return stdout.trim().split('\n').sort();
}

test('the custom bus', async () => {
  expect(await linesOf('custom-bus.js')).toEqual([
    'audit: mail.send welcome',
    'image.resize: cat.png',
    'image.resize: dog.png',
    'mail.send: welcome',
  ]);
});

test('the router', async () => {
  expect(await linesOf('router/main.js')).toEqual([
    'boiler averages 80',
    'boiler averages 90',
    'boiler is too hot at 100',
    'parser.line failed: Not a reading: garbage',
  ]);
});
