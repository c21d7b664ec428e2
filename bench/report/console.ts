// The report in a terminal: every figure, and then how each stands against the project's targets.
import { DOCUMENTS_MEAN } from '../cases/real-work.js';
import type { CaseResult, CheckResult, Measured, Metric, Results, Target } from '../types.js';
import {
  checkText,
  compare,
  digits,
  excuse,
  isCost,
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
} from './figures.js';

const FIGURES = ['#', 'case', 'contender', 'median', 'spread', 'CPU each', 'ratio', 'more'];
const TARGETS = ['#', 'case', 'figure', 'measured', 'must', 'aim'];
const CHECKS = ['check', 'measured', 'must be under'];
const LEFT = new Set(['case', 'contender', 'more', 'figure', 'check']);

const METRICS: Record<Metric, string> = {
  speed: 'speed',
  first: 'speed at first',
  p99: 'speed at p99',
  cpu: 'CPU',
  delay: 'median delay',
  memory: 'memory growth',
};

export function consoleReport({ node, machine, quick, cases, checks }: Results): string {
  const tables: [string[], string[][]][] = [
    [FIGURES, cases.flatMap(figureRows)],
    [TARGETS, [...meanRows(cases), ...cases.flatMap(targetRows)]],
    [CHECKS, checks.map(checkRow)],
  ];
  return [
    `Node ${node}, ${machine}.${quick ? ' Quick mode: rough figures.' : ''}`,
    ...tables.filter(([, rows]) => rows.length > 0).map(([head, rows]) => grid(head, rows)),
  ].join('\n\n');
}

/** ringway's row has its speed over the case's peer. Any other has ringway's speed over that one. */
function figureRows(entry: CaseResult): string[][] {
  const [ours, peer] = [oursIn(entry)[0], peerIn(entry)];
  return entry.contenders.map((contender, i) => {
    const { name, part, rate, latency, spread, cpu } = contender;
    const ratio =
      part === 'ours' ? compare('speed', contender, peer) : compare('speed', ours, contender);
    return [
      ...(i === 0 ? [`${entry.number ?? ''}`, entry.title] : ['', '']),
      name,
      rateText(rate) || microsText(latency?.[50]),
      spreadText(spread),
      microsText(cpu),
      contender === peer ? '' : ratioText(ratio),
      excuse(contender) ?? moreOf(contender),
    ];
  });
}

function moreOf(contender: Measured): string {
  const {
    firstRate,
    latency,
    loop,
    memory,
    options: { first, pace },
  } = contender;
  return [
    firstRate && first && `first ${digits(first)} at ${rateText(firstRate)}`,
    latency && `p99 ${microsText(latency[99])}`,
    pace && `${percentText(loadOf(contender))} of a core`,
    loop !== undefined && `event loop ${percentText(loop)} busy`,
    memory !== undefined && `grew ${memoryText(memory)}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function targetRows(entry: CaseResult): string[][] {
  const peer = peerIn(entry);
  return oursIn(entry).flatMap((ours) =>
    entry.targets.flatMap((target) => {
      const reached = compare(target.metric, ours, peer);
      if (reached === undefined) return [];
      const aimPeer = target.aimAgainst
        ? entry.contenders.find(({ name }) => name === target.aimAgainst)
        : peer;
      const title = entry.title + ours.name.replace(/^ringway/, '');
      const number = target.number ?? entry.number;
      return [targetRow(number, title, target, reached, compare(target.metric, ours, aimPeer))];
    }),
  );
}

function meanRows(cases: CaseResult[]): string[][] {
  const { mean, sets } = meanOverDocuments(cases, 'speed');
  if (sets < DOCUMENTS_MEAN.sets) return [];
  const target: Target = { metric: 'speed', ...DOCUMENTS_MEAN };
  return [targetRow(target.number, `geometric mean of ${sets} sets`, target, mean, mean)];
}

function targetRow(
  number: number | undefined,
  title: string,
  { metric, must, aim, aimAgainst }: Target,
  reached: number,
  towardsAim: number | undefined,
): string[] {
  const text = metric === 'memory' ? memoryText : ratioText;
  function verdict(goal: number, value: number | undefined, against?: string) {
    const wanted = [isCost(metric) ? '≤' : '≥', text(goal), against];
    const isMet = value !== undefined && (isCost(metric) ? value <= goal : value >= goal);
    return [...wanted, value !== undefined && mark(isMet)].filter(Boolean).join(' ');
  }
  const hope = aim === undefined ? '' : verdict(aim, towardsAim, aimAgainst);
  return [`${number ?? ''}`, title, METRICS[metric], text(reached), verdict(must, reached), hope];
}

const mark = (isMet: boolean) => (isMet ? '✓' : '✗');

function checkRow(check: CheckResult): string[] {
  const { title, value, unit, limit } = check;
  if (value === undefined) return [title, excuse(check) ?? '', ''];
  return [title, checkText(check), `${limit}${unit} ${mark(value < limit)}`];
}

function grid(head: string[], rows: string[][]): string {
  const widths = head.map((name, i) => Math.max(name.length, ...rows.map((row) => row[i].length)));
  const pad = (cell: string, i: number) =>
    LEFT.has(head[i]) ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return [head, widths.map((width) => '─'.repeat(width)), ...rows]
    .map((row) => row.map(pad).join('  ').trimEnd())
    .join('\n');
}
