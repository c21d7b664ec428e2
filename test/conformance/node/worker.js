import { inherited } from 'ringway/node';

const { ending, rx, tx } = inherited();

// Not awaited, so that nothing but the wait keeps this thread alive.
const received = rx.recv();
tx.sendSync('ready');
received.then((value) => {
  tx.sendSync(value * 2);
  if (ending === 'exits') process.exit(3);
  if (ending === 'is terminated') rx.recvSync();
  if (ending === 'throws') {
    setTimeout(() => {
      throw new Error('broken');
    });
  }
});
