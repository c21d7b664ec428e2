// A real program uses several topologies, codecs and call forms, and V8 compiles shared code for
// all that it has seen. So each thread that measures ringway first runs this traffic.
import { deepStrictEqual } from 'node:assert';
import {
  type Codec,
  codec,
  mpmc,
  mpsc,
  oneshot,
  type Receiver,
  type Sender,
  select,
  spmc,
  spsc,
  topic,
  watch,
} from 'ringway';

const REPEATS = 20;

const SAMPLES: [Codec<unknown>, unknown][] = [
  [codec.f64, 1.5],
  [codec.i32, -7],
  [codec.string, 'naïve'],
  [codec.bytes, Uint8Array.of(1, 2, 3)],
  [codec.struct({ x: codec.f32, tags: codec.array(codec.string) }), { x: 2, tags: ['a'] }],
  [codec.any, { kind: 'job', args: [1, 'two'], at: new Date(0) }],
  [codec.any, { ok: true, value: 0.25 }],
];

export async function mixTraffic() {
  for (const [codec, value] of SAMPLES) {
    const options = { codec, maxMessageBytes: 32768 };
    for (const topology of [spsc, mpsc, mpmc, spmc]) {
      await exercise(topology.bounded(4), value);
      await exercise(topology.shared(4, options), value);
    }
    await exercise(mpsc.unbounded(), value);
    await exercise(watch.channel(value), value);
    await exercise(watch.shared(value, options), value);
    for (const [tx, rx] of [topic.bounded(4), topic.shared(4, options)]) {
      rx.subscribe('news');
      await exercise([tx, rx], { topic: 'news', value });
    }
    for (const [tx, rx] of [oneshot.channel(), oneshot.shared(options)]) {
      await tx.send(value);
      await rx.recv();
    }
  }
}

async function exercise<T>([tx, rx]: [Sender<T>, Receiver<T>], value: T) {
  for (let i = 0; i < REPEATS; i++) {
    tx.trySend(value);
    rx.tryRecv();
    tx.sendSync(value);
    rx.recvSync();
    await tx.send(value);
    await rx.recv();
    tx.trySendMany([value]);
    rx.tryRecvMany(4);
    tx.sendManySync([value]);
    rx.recvManySync(4);
    await tx.sendMany([value]);
    await rx.recvMany(4);
    tx.trySend(value);
    for (const _ of rx.valuesSync({ preventClose: true })) break;
    tx.trySend(value);
    for await (const _ of rx.values({ preventClose: true })) break;
  }
  // These two receives have to wait.
  await Promise.all([select({ rx }), tx.send(value)]);
  const [received] = await Promise.all([rx.recv(), tx.send(value)]);
  deepStrictEqual(received, value);
  tx.close();
  rx.close();
}
