// A graceful shutdown: tell every task to stop, then wait until the last sender has closed.
import { setTimeout as sleep } from 'node:timers/promises';
import { mpsc, type Receiver, type Sender, select, tick, watch } from 'ringway';

const [running, stop] = watch.channel(true);
const [logTx, log] = mpsc.bounded<string>(16);

async function service(name: string, stop: Receiver<boolean>, log: Sender<string>) {
  const beat = tick(10);
  try {
    while ((await select({ stop, beat }, { biased: true })).key === 'beat') {
      await log.send(`${name} is working`);
    }
    await sleep(20); // Stands for finishing the work in hand.
    await log.send(`${name} has stopped`);
  } finally {
    log.close();
  }
}

for (const name of ['mailer', 'indexer']) service(name, stop.clone(), logTx.clone());
logTx.close();

// A closed channel is always ready, so closing this one reaches every service.
process.once('SIGINT', () => running.close());
setTimeout(() => running.close(), 50);

// The loop ends when every service has closed its sender, and nothing that they sent is lost.
for await (const line of log) console.log(line);
console.log('all stopped');
