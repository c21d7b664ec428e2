import { digits, ran, rateText, ratio, rivals } from './figures.js';

const SPEED = ['#', 'case', 'contender', 'median', 'spread', 'ratio', 'must reach', 'aim'];
const MEMORY = ['check', 'measured', 'must be under'];
const LEFT = new Set(['case', 'contender', 'check']);

/** The results as text for a terminal, or as Markdown. */
export function tables({ setting, quick, cases, memory }, markdown) {
  const numbered = cases.filter((entry) => entry.number);
  const sweeps = cases.filter((entry) => entry.sweep);
  const sections = [
    ['Cases', SPEED, numbered.flatMap(speedRows)],
    [
      'By payload size and thread count',
      SPEED.slice(1, 6),
      sweeps.flatMap(speedRows).map((row) => row.slice(1, 6)),
    ],
    ['Memory and scaling', MEMORY, memory.map(memoryRow)],
  ];
  return [
    `${setting}.${quick ? ' Quick mode: rough figures.' : ''}`,
    ...sections
      .filter(([, , rows]) => rows.length > 0)
      .map(
        ([title, head, rows]) =>
          `${markdown ? '### ' : ''}${title}\n\n${grid(head, rows, markdown)}`,
      ),
  ].join('\n\n');
}

/** ringway's row has the case's ratio. Each peer's row has ringway's ratio to that peer. */
function speedRows(entry) {
  const { ours, peer } = rivals(entry);
  const aimPeer = entry.contenders.find(({ name }) => name === entry.aimAgainst);

  function row(contender, p) {
    const name = p === 50 ? contender.name : `${contender.name}, p${p}`;
    if (!ran(contender)) return [name, contender.skipped ?? `FAILED: ${contender.failed}`];
    const { rate, latency, spread } = contender;
    const reached = ratio(ours, contender === ours ? peer : contender, p);
    const hasRange = entry.range && contender === ours && p === 50;
    const range = hasRange ? ` (${entry.range.map(digits).join('–')})` : '';
    const cells = [
      name,
      rate ? rateText(rate) : `${digits(latency[p])} µs`,
      p === 50 ? `±${(100 * spread).toFixed(1)}%` : '',
      reached && contender !== peer ? `${digits(reached)}×${range}` : '',
    ];
    if (contender !== ours || !entry.must) return cells;
    const aim = entry.aimAgainst
      ? target(entry.aim, ratio(ours, aimPeer), ` ${entry.aimAgainst}`)
      : target(entry.aim, reached);
    return [...cells, target(entry.must, reached), aim];
  }

  const rows = entry.contenders.map((contender) => row(contender, 50));
  for (const contender of entry.contenders) if (contender.latency) rows.push(row(contender, 99));
  return rows.map((cells, i) => [...(i ? ['', ''] : [entry.number ?? '', entry.title]), ...cells]);
}

const mark = (isMet) => (isMet ? '✓' : '✗');

function target(goal, reached, suffix = '') {
  return `${goal}×${suffix}${reached ? ` ${mark(reached >= goal)}` : ''}`;
}

function memoryRow({ title, value, unit, limit, failed }) {
  if (failed) return [title, `FAILED: ${failed}`];
  const measured = digits(Math.round(value * 1000) / 1000);
  return [title, measured + unit, `${limit}${unit} ${mark(value < limit)}`];
}

function grid(head, rows, markdown) {
  const text = [head, ...rows].map((row) => head.map((_, i) => `${row[i] ?? ''}`));
  if (markdown) {
    const rule = head.map((name) => (LEFT.has(name) ? '---' : '--:'));
    return [text[0], rule, ...text.slice(1)].map((row) => `| ${row.join(' | ')} |`).join('\n');
  }
  // A row that ends early, with the reason that it has no figures, may run over its last column.
  const isNote = (row) => row.length < head.length && /^(needs|FAILED)/.test(row.at(-1));
  const sized = text.filter((_, i) => i === 0 || !isNote(rows[i - 1]));
  const widths = head.map((_, i) => Math.max(...sized.map((row) => row[i].length)));
  const pad = (cell, i) => (LEFT.has(head[i]) ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  return [text[0], widths.map((width) => '─'.repeat(width)), ...text.slice(1)]
    .map((row) => row.map(pad).join('  ').trimEnd())
    .join('\n');
}
