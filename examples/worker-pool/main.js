// A pool of workers: jobs go out on an mpmc channel, and results come back on an mpsc channel.
import { mpmc, mpsc, sendAll } from 'ringway';
import { spawn } from 'ringway/node';

const [jobs, jobsRx] = mpmc.shared(16);
const [resultsTx, results] = mpsc.shared(16);
for (let i = 0; i < 4; i++) {
  spawn(new URL('worker.js', import.meta.url), {
    jobs: jobsRx.clone(),
    results: resultsTx.clone(),
  });
}
// Only the workers hold these ends now, so `results` closes when the last worker is done.
jobsRx.close();
resultsTx.close();

function* ranges() {
  for (let from = 0; from < 1_000_000; from += 10_000) yield { from, to: from + 10_000 };
}

async function total() {
  let primes = 0;
  for await (const count of results) primes += count;
  return primes;
}

// Both channels are bounded, so send and receive at the same time.
const [primes] = await Promise.all([total(), sendAll(ranges(), jobs)]);
console.log(`${primes} primes below one million`);
