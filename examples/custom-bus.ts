// A bus of your own needs only the channels. This one has named queues of work, and an audit trail
// that sees every job and never holds one up.
import { mpmc, topic } from 'ringway';

function createJobBus<Job>(...names: string[]) {
  const queues = new Map(names.map((name) => [name, mpmc.bounded<Job>(16)]));
  const [audit, trail] = topic.bounded<Record<string, Job>>(64);

  function queue(name: string) {
    const ends = queues.get(name);
    if (!ends) throw new RangeError(`There is no queue named ${name}`);
    return { tx: ends[0], rx: ends[1] };
  }

  return {
    async submit(name: string, job: Job) {
      await queue(name).tx.send(job);
      audit.publish(name, job);
    },
    jobs: (name: string) => queue(name).rx.clone(),
    watch(pattern: string) {
      const watcher = trail.clone();
      watcher.subscribePattern(pattern);
      return watcher;
    },
    close() {
      for (const end of [audit, trail, ...[...queues.values()].flat()]) end.close();
    },
  };
}

const bus = createJobBus<string>('mail.send', 'image.resize');
const mail = bus.watch('mail.*');

async function work(name: string) {
  for await (const job of bus.jobs(name)) console.log(`${name}: ${job}`);
}
const workers = [work('mail.send'), work('image.resize'), work('image.resize')];

await bus.submit('image.resize', 'cat.png');
await bus.submit('mail.send', 'welcome');
await bus.submit('image.resize', 'dog.png');
bus.close();

await Promise.all(workers);
for await (const { topic, value } of mail) console.log(`audit: ${topic} ${value}`);
