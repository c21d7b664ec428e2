// A bus of your own needs only the channels. This one has named queues of work, and an audit trail
// that sees every job and never holds one up.
import { mpmc, topic } from 'ringway';

function createJobBus(...names) {
  const queues = new Map(names.map((name) => [name, mpmc.bounded(16)]));
  const [audit, trail] = topic.bounded(64);
  return {
    async submit(name, job) {
      await queues.get(name)[0].send(job);
      audit.publish(name, job);
    },
    jobs: (name) => queues.get(name)[1].clone(),
    watch(pattern) {
      const watcher = trail.clone();
      watcher.subscribePattern(pattern);
      return watcher;
    },
    close() {
      for (const end of [audit, trail, ...[...queues.values()].flat()]) end.close();
    },
  };
}

const bus = createJobBus('mail.send', 'image.resize');
const mail = bus.watch('mail.*');

async function work(name) {
  for await (const job of bus.jobs(name)) console.log(`${name}: ${job}`);
}
const workers = [work('mail.send'), work('image.resize'), work('image.resize')];

await bus.submit('image.resize', 'cat.png');
await bus.submit('mail.send', 'welcome');
await bus.submit('image.resize', 'dog.png');
bus.close();

await Promise.all(workers);
for await (const { topic, value } of mail) console.log(`audit: ${topic} ${value}`);
