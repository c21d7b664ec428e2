// The figures as the docs show them, to a reader who is choosing: no targets, and no case numbers.
import type { CaseResult, Measured, Metric, Results, Section } from '../types.js';
import {
  checkText,
  compare,
  digits,
  excuse,
  loadOf,
  meanOverDocuments,
  memoryText,
  microsText,
  oursIn,
  peerIn,
  percentText,
  rateText,
  ratioText,
  spreadText,
  within,
} from './figures.js';

/** A row of a table: ringway beside one other contender. */
interface Pair {
  entry: CaseResult;
  ours: Measured;
  peer: Measured;
}

type Column = [heading: string, cell: (pair: Pair) => string];

const ratio = (heading: string, metric: Metric): Column => [
  heading,
  ({ entry, ours, peer }) => {
    const isLead =
      metric === (entry.targets[0]?.metric ?? 'speed') &&
      ours === oursIn(entry)[0] &&
      peer === peerIn(entry);
    const range = isLead && entry.range ? ` (${entry.range.map(digits).join('–')})` : '';
    return ratioText(compare(metric, ours, peer)) + range;
  },
];

/** The same figures for ringway and for the peer, or why one of them has none. */
function both(what: string, figures: (contender: Measured) => string[]): Column[] {
  const cell = (contender: Measured) =>
    contender.failed
      ? 'failed'
      : (contender.skipped ?? figures(contender).filter(Boolean).join(', '));
  return [
    [`ringway: ${what}`, ({ ours }) => cell(ours)],
    [`peer: ${what}`, ({ peer }) => cell(peer)],
  ];
}

const withSpread = (figure: string, { spread }: Measured) =>
  `${figure} ${spreadText(spread)}`.trim();

const SPEED = ratio('speed', 'speed');
const CPU = ratio('CPU time', 'cpu');
const RATES = both('rate, CPU each', (c) => [withSpread(rateText(c.rate), c), microsText(c.cpu)]);

const COLUMNS: Record<Section, Column[]> = {
  documents: [SPEED, CPU, ratio('speed, first 5,000', 'first'), ...RATES],
  pool: [SPEED, CPU, ...RATES],
  paced: [
    CPU,
    ratio('delay', 'delay'),
    ...both('core, delay, loop', (c) => [
      percentText(loadOf(c)),
      microsText(c.latency?.[50]),
      percentText(c.loop),
    ]),
  ],
  making: [
    SPEED,
    CPU,
    ...both('rate, memory', (c) => [withSpread(rateText(c.rate), c), memoryText(c.memory)]),
  ],
  streams: [SPEED, CPU, ...RATES],
  trips: [
    SPEED,
    ratio('speed, p99', 'p99'),
    CPU,
    ...both('median, p99', (c) => [
      withSpread(microsText(c.latency?.[50]), c),
      microsText(c.latency?.[99]),
    ]),
  ],
  local: [SPEED, CPU, ...RATES],
  payload: [SPEED, CPU, ...RATES],
  threads: [SPEED, CPU, ...RATES],
};

/** A table whose first `textColumns` are set left, and the rest right. */
export function table(head: string[], rows: string[][], textColumns: number): string {
  if (rows.length === 0) return '';
  const widths = head.map((name, i) =>
    Math.max(3, name.length, ...rows.map((row) => row[i].length)),
  );
  const rule = widths.map((width, i) => (i < textColumns ? '-' : ':').padStart(width, '-'));
  const pad = (cell: string, i: number) =>
    i < textColumns ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return [head, rule, ...rows].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}

const pairsOf = (entry: CaseResult): Pair[] =>
  oursIn(entry).flatMap((ours) =>
    entry.contenders.filter(({ part }) => part !== 'ours').map((peer) => ({ entry, ours, peer })),
  );

const titleOf = ({ entry, ours }: Pair) => entry.title + ours.name.replace(/^ringway/, '');

function pairTable(pairs: Pair[], columns: Column[]): string {
  const rows = pairs.map((pair, i) => [
    pair.ours === pairs[i - 1]?.ours ? '' : titleOf(pair),
    pair.peer.name,
    ...columns.map(([, cell]) => cell(pair)),
  ]);
  return table(['case', 'peer', ...columns.map(([heading]) => heading)], rows, 2);
}

/** The oldest Node's table, and each later one's folded away under it. */
function forEachNode(byNode: Results[], tableOf: (results: Results) => string): string {
  return byNode
    .map((results, i) => {
      const text = tableOf(results);
      if (i === 0 || text === '') return text;
      return `<details><summary>On Node ${results.node}</summary>\n\n${text}\n\n</details>`;
    })
    .filter(Boolean)
    .join('\n\n');
}

/** Each case in which a real alternative is faster by more than the usual noise, and the fastest. */
function losses(byNode: Results[]): string {
  const speedOf = ({ ours, peer }: Pair) => compare('speed', ours, peer) ?? 1;
  const lines = byNode.flatMap(({ node, cases }) => {
    const lost = cases.flatMap((entry) =>
      pairsOf(entry)
        .filter((pair) => pair.peer.name !== 'memory copy' && speedOf(pair) < 0.9)
        .sort((a, b) => speedOf(a) - speedOf(b))
        .slice(0, 1)
        .map((pair) => `${titleOf(pair)} (${pair.peer.name})`),
    );
    return lost.length > 0 ? [`- **Node ${node}, slower:** ${lost.join('; ')}.`] : [];
  });
  return lines.join('\n') || 'None in these runs.';
}

function setting(byNode: Results[]): string {
  const [{ node, machine }, ...later] = byNode;
  return [
    `Measured on ${machine}. The tables and charts are for Node ${node}.`,
    ...later.map(({ node }) => `Node ${node} is folded away under each table.`),
    ...(byNode.some(({ quick }) => quick) ? ['These are rough figures, from `--quick`.'] : []),
  ].join('\n');
}

/** The README's summary. */
function headline({ node, machine, cases }: Results): string {
  function about(value: number) {
    const text = value.toLocaleString('en-US', { maximumSignificantDigits: 2 });
    return text === '1' ? '1.0' : text;
  }
  function span(section: Section, metric: Metric) {
    const ratios = within(cases, section).flatMap(
      (entry) => compare(metric, oursIn(entry)[0], peerIn(entry)) ?? [],
    );
    if (ratios.length === 0) return undefined;
    const ends = [Math.min(...ratios), Math.max(...ratios)].map(about);
    return `${[...new Set(ends)].join(' to ')} times`;
  }
  const speed = meanOverDocuments(cases, 'speed');
  const cpu = meanOverDocuments(cases, 'cpu');
  const [pool, paced] = [span('pool', 'speed'), span('paced', 'cpu')];
  const small = within(cases, 'streams').find(({ number }) => number === 5);
  const best = small && compare('speed', oursIn(small)[0], peerIn(small));
  return [
    `With no options set, on Node ${node} (${machine}):\n`,
    speed.sets > 0 &&
      `- Real JSON documents reach a worker at ${about(speed.mean)} times the rate of \`postMessage\`, for ${about(cpu.mean)} times its CPU\n  time. That is the geometric mean of ${speed.sets} sets, each from a cold start.`,
    pool && `- The pool runs at ${pool} the rate of the fastest other pool, depending on the job.`,
    paced &&
      `- A steady stream of up to 10,000 messages a second takes ${paced} the CPU time of \`postMessage\`.`,
    best &&
      `- Small records, the best case with \`await\`, cross at ${about(best)} times the rate of \`postMessage\` once warm.`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** The text for each `<!-- figures: NAME -->` of the docs. A name with nothing measured has ''. */
export function blocks(byNode: Results[]): Record<string, string> {
  const sections = Object.entries(COLUMNS).map(([section, columns]) => [
    section,
    forEachNode(byNode, ({ cases }) =>
      pairTable(cases.filter((entry) => entry.section === section).flatMap(pairsOf), columns),
    ),
  ]);
  const checks = forEachNode(byNode, ({ checks }) =>
    table(
      ['check', 'measured'],
      checks.map((check) => [check.title, excuse(check) ? 'failed' : checkText(check)]),
      1,
    ),
  );
  return {
    ...Object.fromEntries(sections),
    checks,
    losses: losses(byNode),
    setting: setting(byNode),
    headline: headline(byNode[0]),
  };
}
