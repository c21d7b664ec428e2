// Every name here is a promise. Add to a list when you add an export, and never take from one.

import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/project.js';

const ENTRIES = {
  '.': {
    page: 'reference',
    values: `
      AbortError ChannelError ClosedError DeadlockError DecodeError EMPTY EncodeError
      MessageTooLargeError TimeoutError WorkerDiedError after attach codec describeCodec
      mpmc mpsc oneshot reviveCodec revoke select sendAll sendTo spmc spsc tick
      describeError reviveError toReadableStream toWritableStream topic trySelect watch`,
    types: `
      Broadcast Cloneable Codec CodecDescription Endpoint Infer LocalOptions NumericCodec
      NumericReceiver Receiver SelectOptions Selected SendArm Sender Shared SharedOptions
      ErrorDescription Token TopicMessage TopicReceiver TopicSender WaitOptions WatchReceiver`,
  },
  './node': {
    page: 'reference',
    values: 'inherited link spawn toReadable toWritable',
    types: 'WorkerSource',
  },
  './bus': {
    page: 'bus',
    values: `
      actor broadcast carry connect createBus createCallbacks createEvents createRouter dispatch
      group nextPublication resource serve serveRouter setLogger supervise task`,
    types: `
      Actor ActorContext ActorOptions Address Bus Callback Callbacks CarryOptions
      ConnectOptions Connection DispatchContext DispatchOptions EventMetrics EventResult Events
      Group GroupOptions Later ListenOptions Logger Priority Resource RoutedMessage
      Router RouterContext RouterData RouterOptions Routes ServeOptions Server
      Subscription Task TaskEvent TaskOptions Dispatching EventsOptions NamedEventMetrics
      StopHook SuperviseOptions Supervisor`,
  },
  './testing': {
    page: 'bus',
    values: 'completes timesOut',
    types: '',
  },
  './journal': {
    page: 'journal',
    values: 'JournalError countRecords record replay',
    types: 'RecordOptions Recording Replay ReplayOptions',
  },
  './nats': {
    page: 'nats',
    values: 'fromNats toNats',
    types: 'Delivery FromNatsOptions FromNatsTask NatsTask ToNatsOptions',
  },
  './pool': {
    page: 'pool',
    values: 'ItemError createPool servePool',
    types: 'CallOptions MapOptions Pool PoolContext PoolOptions PoolStats',
  },
};

const names = (list) => list.split(/\s+/).filter(Boolean).sort();
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const manual = readdirSync(join(ROOT, 'docs'), { recursive: true });
const { exports } = JSON.parse(read('package.json'));

test('these are all the entries', () => {
  expect(Object.keys(exports)).toEqual([...Object.keys(ENTRIES), './package.json']);
});

test.each(Object.entries(ENTRIES))(
  '%s exports just these, each in its reference',
  async (entry, { page, values, types }) => {
    const module = await import(/* @vite-ignore */ join(ROOT, exports[entry].default));
    expect(Object.keys(module).sort()).toEqual(names(values));

    const required = createRequire(import.meta.url)(join(ROOT, exports[entry].require));
    expect(Object.keys(required).sort()).toEqual(names(values));

    const declared = read(join('dist/types', entry, 'index.d.ts')).matchAll(
      /^export (?:type )?(?:\{(.*)\}|(?:declare )?\w+ (\w+))/gm,
    );
    const all = [...declared].map(
      ([, list, single]) => list?.replaceAll(/,|\btype /g, ' ') ?? single,
    );
    expect(names(all.join(' '))).toEqual(names(`${values} ${types}`));

    const reference = manual
      .filter((name) => name === `${page}.md` || dirname(name) === page)
      .map((name) => read(`docs/${name}`))
      .join('\n');
    expect(
      names(all.join(' ')).filter((name) => !new RegExp(`\`${name}\\b`).test(reference)),
    ).toEqual([]);
  },
);
