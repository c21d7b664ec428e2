import { Worker, type WorkerOptions } from 'node:worker_threads';
import { codec, mpsc } from 'ringway';
import {
  createRouter,
  type RoutedMessage,
  type Router,
  type RouterContext,
  type RouterData,
  serveRouter,
} from 'ringway/bus';
import { inherited, spawn } from 'ringway/node';

const handlers = {
  parser: {
    line: (text: string, { send }: RouterContext<{ reading: number }>) => send('reading', +text),
    reset(_: undefined, { send }: RouterContext<{ notice: string }>) {
      // @ts-expect-error: it did not declare this message
      send('reading', 1);
      // @ts-expect-error: wrong payload
      send('notice', 1);
    },
  },
  stats: { reading: (degrees: number) => degrees, notice() {} },
  printer: { notice: (text: string) => text, reading: (text: string) => text },
};
const input = { line: ['parser'] } as const;
const parser = { reading: ['stats'], notice: ['printer', 'stats'] } as const;
const [tap, recorded] = mpsc.bounded<RoutedMessage>(1);

const router = createRouter(
  handlers,
  { input: { line: ['parser'], reset: ['parser'], notice: ['printer', 'stats'] }, parser },
  { spawn, workers: { one: { file: 'worker.js', handlers: ['parser'] } }, tap },
);
router.send('line', '1');
router.send('reset');
router.replay(recorded);
serveRouter(handlers, inherited<RouterData>());
serveRouter(handlers, inherited());
// @ts-expect-error: not an input
router.send('reading', 1);
// @ts-expect-error: wrong payload
router.send('line', 1);
// @ts-expect-error: one of its two handlers needs a string
router.send('notice', 1);

// @ts-expect-error: no such handler
createRouter(handlers, { input: { line: ['lexer'] }, parser });
// @ts-expect-error: the handler does not take this message
createRouter(handlers, { input: { line: ['stats'] }, parser });
// @ts-expect-error: the handler takes this message with another payload
createRouter(handlers, { input, parser: { reading: ['printer'], notice: [] } });
// @ts-expect-error: a message has no route
createRouter(handlers, { input, parser: { reading: ['stats'] } });
// @ts-expect-error: a source has no routes
createRouter(handlers, { input });
// @ts-expect-error: the source does not send this message
createRouter(handlers, { input, parser: { reading: [], notice: [], line: ['parser'] } });
// @ts-expect-error: no such source
createRouter(handlers, { input, parser, lexer: {} });
// @ts-expect-error: no such handler to place
createRouter(handlers, { input, parser }, { workers: { one: { file: '', handlers: ['lexer'] } } });

const stateful = {
  tally: {
    total: 0,
    add(n: number) {
      this.total += n;
    },
  },
};
createRouter(stateful, { input: { add: ['tally'] } }).send('add', 1);

router satisfies Router<{ line: string }>;
// @ts-expect-error: no such input
router satisfies Router<{ word: string }>;
// @ts-expect-error: wrong payload
router satisfies Router<{ line: number }>;

createRouter(handlers, { input, parser }, { codec: { line: codec.string, reading: codec.f64 } });
createRouter(
  handlers,
  { input, parser },
  {
    spawn,
    workers: {
      one: { file: (options: WorkerOptions) => new Worker('a.js', options), handlers: ['parser'] },
      two: { file: 'b.js', handlers: ['stats'] },
    },
  },
);
createRouter(
  handlers,
  { input, parser },
  {
    spawn: (file, workerData) => new Worker(file, { workerData }),
    workers: { one: { file: 'a.js', handlers: ['parser'] } },
  },
);
createRouter(
  handlers,
  { input, parser },
  { spawn, workers: { one: { file: (options) => new Worker('a.js', options), handlers: [] } } },
);
