// thread-stream carries text, not messages, so its destination cuts the text back into lines.
import { once } from 'node:events';
import { Writable } from 'node:stream';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import ThreadStream from 'thread-stream';
import { payloadOf, RunningTally } from '../harness/payloads.js';
import type { Options, Round } from '../types.js';

export async function stream(options: Options): Promise<Round> {
  const { make } = payloadOf<string>(options);
  const { port1, port2 } = new MessageChannel();
  const lines = new ThreadStream({
    filename: import.meta.url,
    workerData: { ...options, port: port2 },
    workerOpts: { transferList: [port2] },
  });
  await once(lines, 'ready');
  return async (count) => {
    const reply = once(port1, 'message');
    port1.postMessage(count);
    for (let i = 0; i < count; i++) if (!lines.write(make(i))) await once(lines, 'drain');
    return (await reply)[0];
  };
}

/** Runs in thread-stream's worker. */
export default function destination({ port, ...options }: Options & { port: MessagePort }) {
  const { digest } = payloadOf<string>(options);
  const tally = new RunningTally();
  port.on('message', async (count: number) => port.postMessage(await tally.reach(count)));
  let rest = '';
  return new Writable({
    decodeStrings: false,
    write(chunk: string, _encoding, done) {
      let start = 0;
      for (let end = chunk.indexOf('\n'); end !== -1; end = chunk.indexOf('\n', start)) {
        tally.add(digest(rest + chunk.slice(start, end + 1)));
        rest = '';
        start = end + 1;
      }
      rest += chunk.slice(start);
      done();
    },
  });
}
