import { ratio, rivals } from './figures.js';

const middle = (list, rank) => list.toSorted((a, b) => rank(a) - rank(b))[(list.length - 1) >> 1];

function ratioOf(entry) {
  const { ours, peer } = rivals(entry);
  return ratio(ours, peer);
}

/** One result from several runs of the same cases: each case from the run with its median ratio. */
export function combine(runs) {
  const [first] = runs;
  if (runs.length === 1) return first;
  const titles = ({ setting, cases, memory }) =>
    [setting, ...[...cases, ...memory].map(({ title }) => title)].join();
  if (runs.some((run) => titles(run) !== titles(first))) {
    throw new Error('these runs differ in their cases or their machine');
  }
  return {
    ...first,
    setting: `${first.setting}, median of ${runs.length} runs`,
    cases: first.cases.map((_, i) => {
      const entries = runs.map((run) => run.cases[i]);
      const ratios = entries.map(ratioOf);
      return { ...middle(entries, ratioOf), range: [Math.min(...ratios), Math.max(...ratios)] };
    }),
    memory: first.memory.map((_, i) =>
      middle(
        runs.map((run) => run.memory[i]),
        ({ value }) => value,
      ),
    ),
  };
}
