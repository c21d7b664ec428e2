import { once } from 'node:events';
import { threadId } from 'node:worker_threads';

/** Passes a `hop` on until its count runs out, then sends `landed`. */
const hopper = () => ({
  hop: (n, { send }) => (n > 0 ? send('hop', n - 1) : send('landed', threadId)),
  async flood(_, { send }) {
    for (;;) await send('flood');
  },
});

async function failOnAbort(signal, send) {
  send('result', 'waiting');
  await once(signal, 'abort');
  throw new Error(`saw ${signal.reason.message}`);
}

export const handlers = {
  ping: hopper(),
  pong: hopper(),
  square: {
    number(n, { send, signal }) {
      if (n === 'wait') return failOnAbort(signal, send);
      if (n === 'exit') process.exit(3);
      if (n === 'timer') return void setInterval(() => {}, 1000);
      if (n === 'crash') return void setTimeout(JSON.parse, 0, '{');
      if (n === 'detail') throw new AggregateError([Object.assign(new Error('a'), { at: [1] })]);
      if (n === 'stray') send('stray');
      if (n < 0) throw new RangeError('negative');
      send('result', n === 'uncopyable' ? Symbol() : n * n);
    },
  },
};
