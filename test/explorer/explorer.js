import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { scenarios } from './scenarios.js';
import { createState, KILL, MAX_THREADS, Outcome, readRun, resetState } from './scheduler.js';

/** Runs scenarios on real workers under chosen schedules. `library` is the URL of the code to run. */
export async function startExplorer(library) {
  const ringway = await import(/* @vite-ignore */ library);
  const state = createState();
  const workers = Array.from(
    { length: MAX_THREADS },
    (_, me) =>
      new Worker(new URL('./worker.js', import.meta.url), { workerData: { library, state, me } }),
  );

  /** Runs one schedule. `problem` says what went wrong, if anything did. */
  async function run(name, schedule) {
    const scenario = scenarios[name];
    const ends = scenario.setUp(ringway, scenario.codec);
    const tokens = ends.map((handles) => [handles].flat().map((handle) => handle.transfer()));
    resetState(state);
    const logs = await Promise.all(
      tokens.map(async (own, me) => {
        workers[me].postMessage({ name, tokens: own, threads: ends.length, schedule });
        return (await once(workers[me], 'message'))[0];
      }),
    );
    const { outcome, steps } = readRun(state);
    const stuck = Object.keys(Outcome).find(
      (key) => Outcome[key] === outcome && key !== 'finished',
    );
    const problem =
      logs.flat().find((event) => event.threw)?.threw ?? stuck ?? scenario.check(logs);
    return { problem, schedule, steps, logs };
  }

  /**
   * Runs every schedule with at most `bound` preemptions and kills together, at most one of them a
   * kill. Stops at the first that goes wrong.
   */
  async function exhaust(name, bound, { kills = true } = {}) {
    const totals = { runs: 0, kills: 0, failure: undefined };
    const pending = [{ schedule: [], cost: 0 }];
    while (pending.length > 0 && totals.failure === undefined) {
      const node = pending.pop();
      const result = await run(name, node.schedule);
      totals.runs++;
      if (hasKill(node.schedule)) totals.kills++;
      if (result.problem) totals.failure = result;
      const next = successors(name, node, result.steps);
      pending.push(
        ...next.filter(({ schedule, cost }) => cost <= bound && (kills || !hasKill(schedule))),
      );
    }
    return totals;
  }

  /** Runs `count` schedules, each a random step further than the last, up to `depth` departures. */
  async function sample(name, count, depth, below) {
    let node = { schedule: [], cost: 0 };
    for (let runs = 0; runs < count; runs++) {
      const result = await run(name, node.schedule);
      if (result.problem) return result;
      const next = node.schedule.length < depth ? successors(name, node, result.steps) : [];
      // Leaning to early steps leaves room for the departures that follow.
      node = next[below(below(next.length || 1) + 1)] ?? { schedule: [], cost: 0 };
    }
  }

  const stop = () => Promise.all(workers.map((worker) => worker.terminate()));
  return { run, exhaust, sample, stop };
}

function hasKill(schedule) {
  return schedule.some(([, choice]) => choice === KILL);
}

/** The schedules that follow `schedule` to its last departure, and then depart once more. */
function successors(name, { schedule, cost }, steps) {
  const found = [];
  for (let step = (schedule.at(-1)?.[0] ?? -1) + 1; step < steps.length; step++) {
    const { runnable, chosen, isPreemptive } = steps[step];
    const depart = (choice) => ({
      schedule: [...schedule, [step, choice]],
      cost: cost + Number(isPreemptive),
    });
    for (let thread = 0; thread < MAX_THREADS; thread++) {
      if (thread !== chosen && runnable & (1 << thread)) found.push(depart(thread));
    }
    const mayKill = isPreemptive && chosen !== scenarios[name].spared && !hasKill(schedule);
    if (mayKill) found.push(depart(KILL));
  }
  return found;
}

/** What to print for a run that went wrong. */
export function describeFailure(name, { problem, schedule, logs }) {
  return [
    `${name}: ${problem}`,
    ...logs.map((log, thread) => `  thread ${thread}: ${JSON.stringify(log)}`),
    `  replay: npm run explore -- '${name}' --replay '${JSON.stringify(schedule)}'`,
  ].join('\n');
}
