import { execFileSync } from 'node:child_process';
import { BlockList } from 'node:net';
import { fileURLToPath } from 'node:url';
import { codec, EncodeError, oneshot, spsc } from 'ringway';
import { expect, test } from 'vitest';
import { roundTrip, thrownBy, WARM, warm } from './support/bytes.js';

function detached(make) {
  const buffer = new ArrayBuffer(8);
  const value = make(buffer);
  structuredClone(buffer, { transfer: [buffer] });
  return value;
}

const refusal = (value) => thrownBy(() => codec.any.size(value));

test.each([
  ['function', () => {}],
  ['symbol', Symbol('s')],
  ['Symbol', Object(Symbol('s'))],
  ['URL', new URL('file:///')],
  ['Promise', Promise.resolve()],
  ['WeakMap', new WeakMap()],
  ['BlockList', new BlockList()],
  ['Proxy', new Proxy({ proxied: 1 }, {})],
  ['Proxy', new Proxy([], {})],
  ['Map', { [Symbol.toStringTag]: 'Map' }],
  ['Map', Object.setPrototypeOf(new Map(), null)],
  ['SharedArrayBuffer', new SharedArrayBuffer(8)],
  ['SharedArrayBuffer', new Int32Array(new SharedArrayBuffer(8))],
  ['resizable', new ArrayBuffer(8, { maxByteLength: 16 })],
  ['detached', detached((buffer) => buffer)],
  ['detached', detached((buffer) => new Uint8Array(buffer))],
  ['detached', detached((buffer) => new DataView(buffer))],
])('refuses with %s in the message (%#)', (word, bad) => {
  const error = refusal({ items: [0, { bad }] });
  expect(error).toBeInstanceOf(EncodeError);
  expect(error.path).toMatch(/^value\.items\[1\]\.bad(\.buffer)?$/);
  expect(error.message).toContain(word);
});

test.each([
  ['a token', () => oneshot.shared()[0].transfer(), /token cannot.*postMessage.*connect/],
  ['a handle', () => spsc.shared(1)[0], /Sender.*handle in spawn/],
  ['a port', () => new MessageChannel().port1, /MessagePort.*transfer list/],
])('the refusal of %s says what to do', (_, make, advice) => {
  const error = refusal({ reply: make() });
  expect(error.path).toBe('value.reply');
  expect(error.message).toMatch(advice);
});

test('the path leads through every container, cold and warm', () => {
  const bad = () => {};
  const inner = { 'a b': new Map([[0, new Set([1, new Map([[bad, 1]])])]]) };
  for (let i = 0; i < WARM; i++) {
    expect(refusal({ ok: 1, list: [inner] }).path).toBe(
      'value.list[0]["a b"].values()[0].values()[1].keys()[0]',
    );
  }
});

test('what a getter throws is the cause, and nothing of that message stays behind', () => {
  const cause = new Error('no');
  const inner = {};
  const value = {
    inner,
    get broken() {
      throw cause;
    },
  };
  for (let i = 0; i < WARM; i++) {
    expect(refusal(value)).toMatchObject({ name: 'EncodeError', path: 'value.broken', cause });
    expect(roundTrip(codec.any, [1, 2, inner])).toEqual([1, 2, {}]);
  }
});

test('a getter that deletes a later key', () => {
  for (let i = 0; i < WARM; i++) {
    const value = {
      get first() {
        return delete this.second;
      },
      second: 2,
    };
    expect(refusal(value).message).toBe(
      'Cannot send value.second: a getter deleted it during the send',
    );
  }
});

const wide = Object.fromEntries(Array.from({ length: 63 }, (_, i) => [`key${i}`, i]));

test.each([
  ['arrays', (inner) => [inner], (outer) => outer[0]],
  ['records', (inner) => ({ inner }), (outer) => outer.inner],
  ['wide records', (inner) => ({ ...wide, inner }), (outer) => outer.inner],
  ['maps', (inner) => new Map([[0, inner]]), (outer) => outer.get(0)],
])('%s nest 1,000 deep and no deeper', (_, wrap, unwrap) => {
  const nest = (levels) => Array.from({ length: levels }).reduce(wrap, 'core');
  warm(codec.any, wrap(0));
  const arrived = roundTrip(codec.any, nest(1000));
  expect(Array.from({ length: 1000 }).reduce(unwrap, arrived)).toBe('core');
  for (const levels of [1001, 20_000]) {
    expect(refusal(nest(levels)).message).toMatch(/deeper than the limit of 1000 levels$/);
  }
});

test.each(['array', 'sparse', 'record', 'instance', 'dictionary', 'map', 'error'])(
  "1,000 levels of %s fit a stack as small as a browser worker's",
  (kind) => {
    const script = fileURLToPath(new URL('./support/deep.js', import.meta.url));
    const output = execFileSync(process.execPath, ['--stack-size=480', script, kind]);
    expect(`${output}`.trim()).toBe('object');
  },
);
