// npm run bench:nats [-- RUNS [FILTER]]: ringway/nats beside the bare client, in all four directions.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus } from 'node:os';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import type { Cost } from './child.js';
import { CONTENDERS, contendersOf, type Direction } from './contenders.js';
import { Tally, trade } from './messages.js';
import { startServer, Wire } from './server.js';

const runs = Number(process.argv[2] ?? 5);
const directions = (Object.keys(CONTENDERS) as Direction[]).filter((direction) =>
  direction.includes(process.argv[3] ?? ''),
);
if (!Number.isSafeInteger(runs) || runs < 1 || directions.length === 0) {
  console.error('Usage: npm run bench:nats [-- RUNS [FILTER]], where FILTER is such as "core"');
  process.exit(2);
}

const COUNTS: Record<Direction, number> = {
  'core publish': 200_000,
  'core subscribe': 200_000,
  'JetStream publish': 30_000,
  'JetStream subscribe': 50_000,
};

const port = await startServer();
const admin = await connect({ servers: `127.0.0.1:${port}` });
const { streams, consumers } = await jetstreamManager(admin);

/** The commands that publish `count` trades. */
function publishing(count: number): Buffer {
  const texts = Array.from({ length: count }, (_, id) => JSON.stringify(trade(id)));
  return Buffer.from(texts.map((text) => `PUB trades ${text.length}\r\n${text}\r\n`).join(''));
}

async function launch(direction: Direction, name: string, onReady?: () => void): Promise<Cost> {
  const args = [`${port}`, direction, name, `${COUNTS[direction]}`];
  const child = fork(new URL('./child.js', import.meta.url), args, { timeout: 60_000 });
  let cost: Cost | undefined;
  child.on('message', (message: Cost | 'ready') => {
    if (message === 'ready') onReady?.();
    else cost = message;
  });
  const [code] = await once(child, 'close');
  if (code !== 0 || cost === undefined) throw new Error(`${direction} failed for ${name}`);
  return cost;
}

async function storedCount(): Promise<number> {
  return (await streams.info('TRADES')).state.messages;
}

const CASES: Record<Direction, (name: string, count: number, wire: Wire) => Promise<Cost>> = {
  async 'core publish'(name, count, wire) {
    await wire.exchange('SUB trades 1\r\n');
    const cost = await launch('core publish', name);
    const tally = new Tally(count);
    for (const line of await wire.exchange('')) if (line[0] === '{') tally.add(JSON.parse(line));
    tally.finish();
    return cost;
  },
  'core subscribe'(name, count, wire) {
    const commands = publishing(count);
    return launch('core subscribe', name, () => wire.exchange(commands));
  },
  async 'JetStream publish'(name, count) {
    await streams.add({ name: 'TRADES', subjects: ['trades'] });
    const cost = await launch('JetStream publish', name);
    if ((await storedCount()) !== count) throw new Error(`${name} did not store every message`);
    await streams.delete('TRADES');
    return cost;
  },
  async 'JetStream subscribe'(name, count, wire) {
    await streams.add({ name: 'TRADES', subjects: ['trades'] });
    // In parts, since a server drops what is published faster than it can store.
    const commands = publishing(count)
      .toString()
      .split(/(?=PUB )/);
    for (let sent = 0; sent < count; ) {
      await wire.exchange(commands.slice(sent, sent + 5000).join(''));
      sent = Math.min(sent + 5000, count);
      for (let polls = 0; (await storedCount()) < sent; polls++) {
        if (polls === 10_000) throw new Error('The stream did not store every message');
      }
    }
    await consumers.add('TRADES', { durable_name: 'bench', ack_policy: 'explicit' });
    const cost = await launch('JetStream subscribe', name);
    await streams.delete('TRADES');
    return cost;
  },
};

function median(values: number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

console.log(`Node ${process.version}, nats-server ${admin.info?.version}, ${cpus()[0]?.model}`);
console.log(`The median of ${runs} runs, each in a new process.`);
for (const direction of directions) {
  const count = COUNTS[direction];
  const names = Object.keys(contendersOf(direction));
  const costs = names.map((): Cost[] => []);
  for (let run = 0; run < runs; run++) {
    for (const [index, name] of names.entries()) {
      const wire = new Wire(port);
      costs[index].push(await CASES[direction](name, count, wire));
      wire.close();
    }
  }
  console.log(`\n${direction}, ${count.toLocaleString('en')} messages`);
  for (const [index, name] of names.entries()) {
    const rate = Math.round(count / median(costs[index].map(({ ms }) => ms)));
    const cpu = (1000 * median(costs[index].map(({ cpuMs }) => cpuMs))) / count;
    // Each run is compared with the client's run just before it, since a machine's speed drifts.
    const ratios = costs[index].map(({ ms }, run) => costs[0][run].ms / ms);
    const [mid, low, high] = [median(ratios), Math.min(...ratios), Math.max(...ratios)];
    const ratio = index === 0 ? '' : `${mid.toFixed(2)}x (${low.toFixed(2)} to ${high.toFixed(2)})`;
    const figures = `${`${rate}k`.padStart(6)}/s ${cpu.toFixed(1).padStart(6)} us of CPU each`;
    console.log(`  ${name.padEnd(24)}${figures}  ${ratio}`.trimEnd());
  }
}
process.exit(0);
