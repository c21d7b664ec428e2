// What a program pays with no options set, from the moment that it starts.
import { SETS, type SetName } from '../harness/documents.js';
import type { Case } from '../types.js';
import { contender, define, faster } from './define.js';

const ringway = contender('ringway', 'ringway', 'stream', { form: 'async' });
const postMessage = contender('postMessage', 'post-message', 'stream');

/** Each count keeps `postMessage` busy for about a second. */
const DOCUMENTS: [SetName, number][] = [
  ['webhooks', 15_000],
  ['countries', 25_000],
  ['lockfile', 150_000],
  ['mime', 400_000],
  ['syntax', 10_000],
  ['comments', 250_000],
  ['borders', 30_000],
];

/** What the geometric mean of the speeds on all the sets must reach, and the aim for it. */
export const DOCUMENTS_MEAN = { number: 17, sets: DOCUMENTS.length, must: 1.8, aim: 4 };

const documents = DOCUMENTS.map(([set, count]) =>
  define({
    number: 17,
    title: SETS[set].title,
    section: 'documents',
    probe: 'cold',
    targets: [
      faster(1.2, 4),
      { metric: 'cpu', must: 1 },
      { number: 18, metric: 'first', must: 0.7, aim: 1.5 },
    ],
    options: { payload: 'document', set, count, first: 5000, fromMain: true },
    ours: ringway,
    against: [postMessage],
  }),
);

const packets = define({
  number: 19,
  title: 'records with a short Buffer',
  section: 'documents',
  probe: 'cold',
  targets: [faster(4, 12)],
  options: { payload: 'packet', count: 200_000, first: 5000, fromMain: true },
  ours: ringway,
  against: [postMessage],
});

const paced = [100, 1000, 5000, 10_000].map((pace) =>
  define({
    number: 20,
    title: `${pace.toLocaleString('en-US')} messages a second`,
    x: pace.toLocaleString('en-US'),
    section: 'paced',
    probe: 'paced',
    targets: [
      { metric: 'cpu', must: 1.2, aim: 0.6 },
      { metric: 'delay', must: 1.2, aim: 0.6 },
    ],
    options: { payload: 'stamped', pace },
    ours: (['async', 'blocking'] as const).map((form) =>
      contender(`ringway, ${form}`, 'ringway', 'stream', { form }),
    ),
    against: [postMessage],
  }),
);

const making = define({
  number: 21,
  title: 'make, use once and close',
  section: 'making',
  probe: 'cold',
  targets: [faster(1 / 5, 1), { metric: 'memory', must: 64 }],
  options: { payload: 'record', count: 10_000, capacity: 1024 },
  ours: [
    contender('ringway, oneshot', 'making', 'sharedOneshot'),
    contender('ringway, spsc', 'making', 'sharedSpsc'),
  ],
  against: [contender('MessageChannel', 'making', 'messageChannel')],
});

export const realWork: Case[] = [...documents, packets, ...paced, making];
