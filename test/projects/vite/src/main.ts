import { spsc } from 'ringway';

const [tx, rx] = spsc.shared<number>(16);
const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
worker.postMessage(tx.transfer());

let sum = 0;
for await (const square of rx) sum += square;
document.body.textContent = `${sum}`;
