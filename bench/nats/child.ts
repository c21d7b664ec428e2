// One run of one contender, from a cold start: `child.js PORT DIRECTION CONTENDER COUNT`.

import { connect } from '@nats-io/transport-node';
import { contendersOf, type Direction } from './contenders.js';

/** What a run took. */
export interface Cost {
  ms: number;
  cpuMs: number;
}

const [port, direction, name, count] = process.argv.slice(2);
const nc = await connect({ servers: `127.0.0.1:${port}` });
const [start, cpu] = [performance.now(), process.cpuUsage()];
await contendersOf(direction as Direction)[name](nc, Number(count), () => process.send?.('ready'));
await nc.flush();
const { user, system } = process.cpuUsage(cpu);
const cost: Cost = { ms: performance.now() - start, cpuMs: (user + system) / 1000 };
await nc.close();
process.send?.(cost, () => process.disconnect());
