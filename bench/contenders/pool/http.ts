// An HTTP server on loopback, which has a worker mask one small record for each request.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Options, Round, Tally, With } from '../../types.js';
import { mask } from './jobs.js';
import { POOLS } from './start.js';

const recordOf = (path: string) => `{"path":"${path}","user":"ada@example.com","seen":true}`;

export function expectedTally(_: Options, count: number): Tally {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += mask(recordOf(`/${i}`)).length;
  return { count, sum };
}

/** The clients have a process of their own, so the CPU that is measured is the server's. */
export async function serve(options: With<'inFlight' | 'pool'>): Promise<Round> {
  const run = await POOLS[options.pool](options);
  const server = createServer(async (request, response) => {
    response.end(await run('mask', recordOf(request.url ?? '')));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const clients = fork(
    new URL('./clients.js', import.meta.url),
    [`${port}`, `${options.inFlight}`],
    { execArgv: [] },
  );
  await once(clients, 'message');
  return async (count) => {
    clients.send(count);
    return (await once(clients, 'message'))[0];
  };
}
