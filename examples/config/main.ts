// Configuration in a watch channel: a worker reads the latest value, with no backlog of old ones.
import { spsc, watch } from 'ringway';
import { spawn } from 'ringway/node';

const [configure, config] = watch.shared({ greeting: 'Hello' });
const [names, namesRx] = spsc.shared<string>(8);
const [repliesTx, replies] = spsc.shared<string>(8);
spawn(new URL('worker.js', import.meta.url), { config, names: namesRx, replies: repliesTx });

async function greet(name: string) {
  await names.send(name);
  console.log(await replies.recv());
}

await greet('London');
await configure.send({ greeting: 'Hola' }); // Replaced before anyone reads it.
await configure.send({ greeting: 'Bonjour' });
await greet('Paris');
names.close();
