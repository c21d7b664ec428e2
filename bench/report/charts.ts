import type { CaseResult, Measured, Results, Section } from '../types.js';
import {
  compare,
  digits,
  loadOf,
  oursIn,
  peerIn,
  percentText,
  rateText,
  ratioText,
  within,
} from './figures.js';
import { type Caption, card, type Lines, lineChart, MARGIN, TOP, tag, text, WIDTH } from './svg.js';

type Chart = (cases: CaseResult[], footer: string) => string | undefined;

const CHARTS: Record<string, Chart> = {
  'real-work.svg': realWork,
  'cpu.svg': byPace,
  'throughput.svg': bestCases,
  'payload.svg': byPayload,
  'threads.svg': byThreads,
  'latency.svg': byPercentile,
};

export const CHART_FILES = Object.keys(CHARTS);

/** `[file name, SVG]` for each chart that the results have figures for. */
export function charts({ cases, node, machine }: Results): [string, string][] {
  return Object.entries(CHARTS).flatMap(([name, draw]) => {
    const svg = draw(cases, `Node ${node}, ${machine}`);
    return svg ? [[name, svg]] : [];
  });
}

/** A row for each case, with ringway's speed and its CPU time as bars against the peer's. */
function realWork(cases: CaseResult[], footer: string) {
  const groups: [string, Section][] = [
    ['Documents streamed to a worker', 'documents'],
    ['A pool of workers', 'pool'],
    ['A steady stream, with await', 'paced'],
  ];
  const [peerX, speedX, cpuX, barWidth, rowHeight] = [290, 430, 660, 130, 19];
  const body = [
    text(peerX, TOP + 8, 'against', 'soft'),
    text(speedX, TOP + 8, 'speed: longer is better', 'soft'),
    text(cpuX, TOP + 8, 'CPU time: shorter is better', 'soft'),
  ];
  /** A bar that has the peer at `unit` pixels. One that would run past its column is cut short. */
  function bar(x: number, y: number, ratio: number | undefined, unit: number, isLoss: boolean) {
    if (ratio === undefined) return;
    const most = barWidth + (x === speedX ? 40 : 0);
    const width = Math.min(ratio * unit, most);
    const style = `fill ${isLoss ? 'also' : 'ours'}`;
    body.push(tag('rect', { x, y: y - 10, width, height: 12, class: style }));
    if (ratio * unit > most) {
      body.push(
        tag('line', { x1: x + most - 14, x2: x + most - 8, y1: y + 3, y2: y - 11, class: 'cut' }),
      );
    }
    body.push(
      tag('line', { x1: x + unit, x2: x + unit, y1: y - 14, y2: y + 5, class: 'mark' }),
      text(x + Math.max(width, unit) + 6, y, ratioText(ratio)),
    );
  }

  let y = TOP + 4;
  for (const [heading, section] of groups) {
    const entries = within(cases, section).filter(
      (entry) => oursIn(entry)[0]?.cpu && peerIn(entry),
    );
    if (entries.length === 0) continue;
    y += rowHeight + 8;
    body.push(text(MARGIN, y, heading, 'bold'));
    for (const entry of entries) {
      y += rowHeight;
      const [ours, peer] = [oursIn(entry)[0], peerIn(entry)];
      const speed = ours.rate && compare('speed', ours, peer);
      const cpu = compare('cpu', ours, peer);
      body.push(text(MARGIN, y, entry.title), text(peerX, y, peer?.name ?? '', 'soft'));
      bar(speedX, y, speed, 30, Number(speed) < 1);
      bar(cpuX, y, cpu, 80, Number(cpu) > 1);
    }
  }
  if (y === TOP + 4) return undefined;
  const subtitle =
    'ringway with no options, from a cold start. The upright line is the peer, and orange is a loss.';
  return card({ title: 'Real work: speed, and what it costs', subtitle, footer }, y + 8, body);
}

/** Two columns of small bar charts, one for each case. */
function bestCases(cases: CaseResult[], footer: string) {
  const [gap, nameWidth, barWidth, rowHeight] = [36, 186, 134, 16];
  const columnWidth = (WIDTH - 2 * MARGIN - gap) / 2;
  const panels = within(cases, 'streams', 'local').filter(({ contenders }) =>
    contenders.some(({ rate }) => rate),
  );
  if (panels.length === 0) return undefined;

  const body: string[] = [];
  const bottoms = [TOP, TOP];
  for (const [i, entry] of panels.entries()) {
    const column = i < Math.max(panels.length >> 1, 1) ? 0 : 1;
    const x = MARGIN + column * (columnWidth + gap);
    let y = bottoms[column] + 14;
    const peer = peerIn(entry);
    const lead = compare('speed', oursIn(entry)[0], peer);
    body.push(text(x, y, entry.title, 'bold'));
    if (lead)
      body.push(text(x + columnWidth, y, `${ratioText(lead)} ${peer?.name}`, 'bold ours end'));

    const bars = entry.contenders.filter((c) => c.rate && (c.part !== 'against' || c === peer));
    const fastest = Math.max(...bars.map(({ rate = 0 }) => rate));
    for (const { name, part, rate = 0 } of bars) {
      y += rowHeight;
      const width = Math.max((barWidth * rate) / fastest, 1);
      body.push(
        text(x, y, name, 'soft'),
        tag('rect', { x: x + nameWidth, y: y - 10, width, height: 11, class: `fill ${part}` }),
        text(x + nameWidth + width + 6, y, rateText(rate)),
      );
    }
    bottoms[column] = y + 12;
  }
  const subtitle = 'Messages a second, once warm; longer is better. Each case has its own scale.';
  return card({ title: 'Small, regular messages', subtitle, footer }, Math.max(...bottoms), body);
}

function byPace(cases: CaseResult[], footer: string) {
  const subtitle =
    "The whole process's CPU time, as a share of one core. Lower is better; logarithmic scale.";
  return sweepChart(
    { title: 'The cost of a steady stream', subtitle, footer },
    within(cases, 'paced'),
    {
      xTitle: 'messages a second',
      measure: (contender) => Number(loadOf(contender)),
      format: percentText,
    },
  );
}

function byPayload(cases: CaseResult[], footer: string) {
  const subtitle = 'Byte arrays from one thread to another. Higher is better; logarithmic scale.';
  return sweepChart(
    { title: 'Throughput by payload size', subtitle, footer },
    within(cases, 'payload'),
    {
      xTitle: 'message size',
      measure: ({ rate, options }) => Number(rate) * Number(options.size),
      format: (bytes) =>
        bytes < 1e9 ? `${digits(bytes / 1e6)} MB/s` : `${digits(bytes / 1e9)} GB/s`,
    },
  );
}

function byThreads(cases: CaseResult[], footer: string) {
  const subtitle = 'Records a second into one receiver. Higher is better; logarithmic scale.';
  return sweepChart(
    { title: 'Throughput by thread count', subtitle, footer },
    within(cases, 'threads'),
    {
      xTitle: 'sending threads',
      measure: ({ rate }) => Number(rate),
      format: rateText,
    },
  );
}

/** A line for each contender that ran at every point. */
function sweepChart(
  caption: Caption,
  points: CaseResult[],
  { measure, ...axes }: Pick<Lines, 'xTitle' | 'format'> & { measure(contender: Measured): number },
) {
  const series = (points[0]?.contenders ?? [])
    .map(({ name, part }, i) => ({
      name,
      style: part === 'ours' && i > 0 ? 'ours dashed' : part,
      values: points.flatMap(({ contenders }) =>
        contenders.filter((c) => c.name === name).map(measure),
      ),
    }))
    .filter(({ values }) => values.length === points.length && values.every(Number.isFinite));
  if (series.length === 0) return undefined;
  return lineChart(caption, { ...axes, xs: points.map(({ x = '' }) => x), series });
}

function byPercentile(cases: CaseResult[], footer: string) {
  const trips = within(cases, 'trips')
    .flatMap(({ contenders }) => contenders)
    .filter(({ options }) => !options.oneCpu);
  const lines = [
    [
      'ringway, blocking',
      'ours',
      trips.find((c) => c.part === 'ours' && c.options.form === 'blocking'),
    ],
    [
      'ringway, async',
      'ours dashed',
      trips.find((c) => c.part === 'ours' && c.options.form === 'async'),
    ],
    ['postMessage', 'against', trips.find((c) => c.part === 'against')],
  ] as const;
  const drawn = lines.flatMap(([name, style, contender]) =>
    contender?.latency ? [{ name, style, latency: contender.latency }] : [],
  );
  if (drawn.length === 0) return undefined;

  const percentiles = Object.keys(drawn[0].latency).sort((a, b) => Number(a) - Number(b));
  const subtitle = 'A number to another thread and back. Lower is better; logarithmic scale.';
  return lineChart(
    { title: 'Round-trip latency', subtitle, footer },
    {
      xs: percentiles.map((p) => `p${p}`),
      xTitle: 'percentile',
      format: (micros) => `${digits(micros)} µs`,
      series: drawn.map(({ latency, ...line }) => ({
        ...line,
        values: percentiles.map((p) => latency[p]),
      })),
    },
  );
}
