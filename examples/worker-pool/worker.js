import { inherited } from 'ringway/node';

function isPrime(n) {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}

const { jobs, results } = inherited();
for (const { from, to } of jobs.valuesSync()) {
  let count = 0;
  for (let n = from; n < to; n++) if (isPrime(n)) count++;
  results.sendSync(count);
}
