// A broadcast: every worker sees every reading, and the slowest one sets the pace.
import { codec, oneshot, spmc } from 'ringway';
import { spawn } from 'ringway/node';

const [readings, readingsRx] = spmc.shared(64, { codec: codec.f64 });
const answers = ['min', 'max', 'sum'].map(async (statistic) => {
  const [reply, answer] = oneshot.shared<number>();
  spawn(new URL('worker.js', import.meta.url), { statistic, readings: readingsRx.clone(), reply });
  return `${statistic} ${await answer.recv()}`;
});
// A receiver that nobody reads would hold the sender back.
readingsRx.close();

for (let reading = 1; reading <= 10_000; reading++) await readings.send(reading);
readings.close();
console.log((await Promise.all(answers)).join('\n'));
