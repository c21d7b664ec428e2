// Sensor readings through four handlers on three threads.
// Run `node build/examples/router/main.js`.
import { createRouter } from 'ringway/bus';
import { spawn } from 'ringway/node';
import { handlers } from './handlers.js';

const file = new URL('./worker.js', import.meta.url);

const router = createRouter(
  handlers,
  {
    input: { line: ['parser'] },
    parser: { reading: ['averager', 'alarm'] },
    averager: { notice: ['printer'] },
    alarm: { notice: ['printer'] },
  },
  {
    spawn,
    workers: {
      parsing: { file, handlers: ['parser'] },
      analysis: { file, handlers: ['averager', 'alarm'] },
    },
    onError: (error, name) => console.log(`${name} failed: ${(error as Error).message}`),
  },
);

for (const line of ['boiler=80', 'garbage', 'boiler=100']) await router.send('line', line);
await router.stop();
