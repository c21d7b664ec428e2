import { parentPort } from 'node:worker_threads';
import { mpmc } from 'ringway';
import { inherited } from 'ringway/node';

const { ending, rx, tx } = inherited();
parentPort.postMessage(mpmc.shared(1)[1].transfer());

// Not awaited, so that nothing but the wait keeps this thread alive.
const received = rx.recv();
tx.sendSync('ready');
received.then((value) => {
  tx.sendSync(value * 2);
  if (ending === 'exits') process.exit(3);
  if (ending === 'is terminated') rx.recvSync();
  if (ending === 'throws') {
    setTimeout(() => {
      throw Object.assign(new Error('broken'), { status: 503 });
    });
  }
});
