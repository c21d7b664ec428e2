import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { EncodeError, spsc } from 'ringway';
import { expect, test } from 'vitest';
import { documentOf } from './support/documents.js';
import { assertSame } from './support/same.js';

test('running out of stack at any point leaves the codec usable', () => {
  const script = fileURLToPath(new URL('./support/overflow.js', import.meta.url));
  const output = execFileSync(process.execPath, ['--stack-size=200', script]);
  expect(Number(output)).toBeGreaterThan(1000);
});

test('a getter or a trap that throws at any point leaves nothing for the next message', () => {
  const [tx, rx] = spsc.shared(4);
  let left = 0;
  const step = (result) => {
    if (left-- === 0) throw new Error('no');
    return result;
  };
  const traps = Object.getOwnPropertyNames(Reflect).map((name) => [
    name,
    (...args) => step(Reflect[name](...args)),
  ]);
  const heir = Object.create(new Proxy({}, Object.fromEntries(traps)), {
    own: { get: () => step('text that is joined'), enumerable: true },
  });
  const message = [documentOf(3), heir, Object.defineProperty([], 0, { get: () => step(1) })];
  let refused = 0;
  for (let i = 0; i < 400; i++) {
    left = i % 8;
    try {
      tx.sendSync(message);
      rx.recvSync();
    } catch (error) {
      expect(error).toBeInstanceOf(EncodeError);
      refused++;
    }
    tx.sendSync(message[0]);
    assertSame(rx.recvSync(), documentOf(3));
  }
  expect(refused).toBeGreaterThan(100);
});
