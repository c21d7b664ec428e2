// How results become the figures that the tables and the charts show.
import type { CaseResult, CheckResult, Measured, Metric, Section } from '../types.js';

/** Three significant digits. */
export const digits = (value: number) =>
  value.toLocaleString('en-US', { maximumSignificantDigits: 3 });

const shown = (format: (value: number) => string) => (value: number | undefined) =>
  value === undefined ? '' : format(value);

export const rateText = shown((rate) =>
  rate >= 1e6 ? `${digits(rate / 1e6)} M/s` : `${digits(rate / 1e3)} k/s`,
);
export const microsText = shown((micros) =>
  micros < 0.1 ? `${digits(micros * 1000)} ns` : `${digits(micros)} µs`,
);
export const ratioText = shown((ratio) => `${digits(ratio)}×`);
export const percentText = shown((share) => `${digits(Math.round(share * 1000) / 10)}%`);
export const spreadText = shown((share) => `±${Math.round(100 * share)}%`);
export const memoryText = shown((mebibytes) => `${Math.round(mebibytes)} MiB`);

export const checkText = ({ value, unit }: CheckResult) =>
  value === undefined ? '' : digits(Math.round(value * 1000) / 1000) + unit;

/** Why a contender or a check has no figures, if it has none. */
export const excuse = ({ failed, skipped }: Pick<Measured, 'failed' | 'skipped'>) =>
  failed === undefined ? skipped : `FAILED: ${failed}`;

const over = (a: number | undefined, b: number | undefined) =>
  a === undefined || b === undefined ? undefined : a / b;

/** `ours` beside `peer`, by a metric. Undefined if either lacks the figure. */
export function compare(metric: Metric, ours?: Measured, peer?: Measured): number | undefined {
  switch (metric) {
    case 'speed':
      return over(ours?.rate, peer?.rate) ?? over(peer?.latency?.[50], ours?.latency?.[50]);
    case 'first':
      return over(ours?.firstRate, peer?.firstRate);
    case 'p99':
      return over(peer?.latency?.[99], ours?.latency?.[99]);
    case 'cpu':
      return over(ours?.cpu, peer?.cpu);
    case 'delay':
      return over(ours?.latency?.[50], peer?.latency?.[50]);
    case 'memory':
      return ours?.memory;
  }
}

/** Whether less is better. */
export const isCost = (metric: Metric) => ['cpu', 'delay', 'memory'].includes(metric);

export const oursIn = ({ contenders }: CaseResult) =>
  contenders.filter(({ part }) => part === 'ours');

/** The fastest of the peers that a case's ratios are against, if any ran. */
export const peerIn = ({ contenders }: CaseResult): Measured | undefined =>
  contenders
    .filter((contender) => contender.part === 'against' && !excuse(contender))
    .sort((a, b) => (compare('speed', b, a) ?? 1) - 1)[0];

/** The ratio that a case is about: that of its first target. */
export const leadOf = (entry: CaseResult) =>
  compare(entry.targets[0]?.metric ?? 'speed', oursIn(entry)[0], peerIn(entry));

export const within = (cases: CaseResult[], ...sections: Section[]) =>
  cases.filter(({ section }) => sections.includes(section));

/** The share of one core that a paced contender used. */
export const loadOf = ({ cpu, options: { pace } }: Measured) => cpu && pace && (cpu * pace) / 1e6;

/** The geometric mean of a metric over the sets of documents, and how many of them ran. */
export function meanOverDocuments(cases: CaseResult[], metric: Metric) {
  const ratios = within(cases, 'documents')
    .filter(({ contenders }) => contenders[0].options.set)
    .flatMap((entry) => compare(metric, oursIn(entry)[0], peerIn(entry)) ?? []);
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  return { mean, sets: ratios.length };
}

/** The middle item by `rank`, or the lower of the middle two. */
export const middle = <T>(items: T[], rank: (item: T) => number): T =>
  items.toSorted((a, b) => rank(a) - rank(b))[(items.length - 1) >> 1];
