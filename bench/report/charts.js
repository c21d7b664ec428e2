import { digits, rateText, ratio, rivals } from './figures.js';
import { card, lineChart, MARGIN, TOP, tag, text, WIDTH } from './svg.js';

/** `[file name, SVG]` for each chart that the results have figures for. */
export function charts({ cases, setting }) {
  const all = {
    'throughput.svg': byCase,
    'payload.svg': byPayload,
    'threads.svg': byThreads,
    'latency.svg': byPercentile,
  };
  return Object.entries(all)
    .map(([name, draw]) => [name, draw(cases, setting)])
    .filter(([, svg]) => svg);
}

/** Two columns of small bar charts, one for each case. */
function byCase(cases, footer) {
  const [gap, nameWidth, barWidth, rowHeight] = [36, 186, 134, 16];
  const columnWidth = (WIDTH - 2 * MARGIN - gap) / 2;
  const panels = cases.filter((entry) => entry.number && entry.contenders.some((c) => c.rate));
  if (panels.length === 0) return undefined;

  const body = [];
  const bottoms = [TOP, TOP];
  for (const [i, entry] of panels.entries()) {
    const column = i < Math.max(panels.length >> 1, 1) ? 0 : 1;
    const x = MARGIN + column * (columnWidth + gap);
    let y = bottoms[column] + 14;
    const { ours, peer } = rivals(entry);
    const lead = ratio(ours, peer);
    body.push(text(x, y, entry.title, 'bold'));
    if (lead) body.push(text(x + columnWidth, y, `${digits(lead)}× ${peer.name}`, 'bold ours end'));

    const bars = entry.contenders.filter((c) => c.rate && (c.part !== 'against' || c === peer));
    const fastest = Math.max(...bars.map(({ rate }) => rate));
    for (const { name, part, rate } of bars) {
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
  const subtitle = 'Messages a second; longer is better. Each case has its own scale.';
  return card({ title: 'Throughput by case', subtitle, footer }, Math.max(...bottoms), body);
}

function byPayload(cases, footer) {
  const subtitle = 'Byte arrays from one thread to another. Higher is better; logarithmic scale.';
  return sweepChart({ title: 'Throughput by payload size', subtitle, footer }, cases, {
    sweep: 'payload',
    xTitle: 'message size',
    measure: ({ rate, size }) => rate * size,
    format: (bytes) =>
      bytes < 1e9 ? `${digits(bytes / 1e6)} MB/s` : `${digits(bytes / 1e9)} GB/s`,
  });
}

function byThreads(cases, footer) {
  const subtitle = 'Records a second into one receiver. Higher is better; logarithmic scale.';
  return sweepChart({ title: 'Throughput by thread count', subtitle, footer }, cases, {
    sweep: 'threads',
    xTitle: 'sending threads',
    measure: ({ rate }) => rate,
    format: rateText,
  });
}

function sweepChart(heading, cases, { sweep, measure, ...axes }) {
  const points = cases.filter((entry) => entry.sweep === sweep);
  const series = (points[0]?.contenders ?? [])
    .map(({ name, part }, i) => ({
      name,
      style: part,
      values: points.map(({ contenders }) => measure(contenders[i])),
    }))
    .filter(({ values }) => values.every(Number.isFinite));
  if (series.length === 0) return undefined;
  return lineChart(heading, { ...axes, xs: points.map(({ x }) => x), series });
}

function byPercentile(cases, footer) {
  const find = (number, part) =>
    cases.find((entry) => entry.number === number)?.contenders.find((c) => c.part === part);
  const lines = [
    ['ringway, blocking', 'ours', find(8, 'ours')],
    ['ringway, async (dashed)', 'ours dashed', find(9, 'ours')],
    ['postMessage', 'against', find(8, 'against') ?? find(9, 'against')],
  ].filter(([, , contender]) => contender?.latency);
  if (lines.length === 0) return undefined;

  const percentiles = Object.keys(lines[0][2].latency).sort((a, b) => a - b);
  const subtitle = 'A number to another thread and back. Lower is better; logarithmic scale.';
  return lineChart(
    { title: 'Round-trip latency', subtitle, footer },
    {
      xs: percentiles.map((p) => `p${p}`),
      xTitle: 'percentile',
      format: (micros) => `${digits(micros)} µs`,
      series: lines.map(([name, style, { latency }]) => ({
        name,
        style,
        values: percentiles.map((p) => latency[p]),
      })),
    },
  );
}
