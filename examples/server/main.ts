// Hashes each request's path on a worker. Run it, then: curl localhost:3000/hello
import { createServer } from 'node:http';
import { createPool } from 'ringway/pool';
import type { handlers } from './worker.js';

const pool = createPool<typeof handlers>(new URL('./worker.js', import.meta.url));

const server = createServer((request, response) => {
  pool.call('hash', request.url ?? '/', { timeout: 5000 }).then(
    (hash) => response.end(`${hash}\n`),
    (error) => response.writeHead(503).end(`${error.name}\n`),
  );
});
server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => console.log(server.address()));
