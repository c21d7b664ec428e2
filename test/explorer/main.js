// npm run explore -- [FILTER] [--bound N] [--no-kills] [--replay SCHEDULE]
//
// The bound counts preemptions and the kill together. It is 2 for two threads, and 1 for three,
// unless a scenario says otherwise.

import { parseArgs } from 'node:util';
import { describeFailure, startExplorer } from './explorer.js';
import { scenarios } from './scenarios.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    bound: { type: 'string' },
    'no-kills': { type: 'boolean' },
    replay: { type: 'string' },
  },
});
const [filter = ''] = positionals;
const names = Object.keys(scenarios).filter((name) =>
  values.replay ? name === filter : name.includes(filter),
);
if (names.length === 0) throw new Error(`No scenario matches "${filter}"`);

const explorer = await startExplorer(import.meta.resolve('ringway'));
for (const name of names) {
  const { threads, bound: usual = threads.length === 2 ? 2 : 1 } = scenarios[name];
  const bound = Number(values.bound ?? usual);
  const started = performance.now();
  const { runs, kills, failure } = values.replay
    ? await replay(name, JSON.parse(values.replay))
    : await explorer.exhaust(name, bound, { kills: !values['no-kills'] });
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  console.log(
    failure
      ? describeFailure(name, failure)
      : `${name}: bound ${bound}, ${runs} schedules, ${kills} with a kill, ${seconds} s`,
  );
  if (failure) process.exitCode = 1;
}
await explorer.stop();

async function replay(name, schedule) {
  const result = await explorer.run(name, schedule);
  return {
    runs: 1,
    kills: Number(result.logs.flat().some((event) => event.died)),
    failure: result.problem && result,
  };
}
