// Tiny cases. `setUp` returns each thread's handles, and `threads` what each does with them.
//
// No kill hits the thread that is `spared`. With `runsOn`, a killed thread is revoked and goes on, as
// on Deno. With `stopsLate`, it stops only after it has been revoked, and nobody is told, as in a browser.
// With `isNested`, it holds its handles as a worker's worker does, and the two die together.

import {
  admits,
  exactlyOnce,
  inAnyOrder,
  latest,
  soundness,
  toEveryone,
  toTheEnd,
} from './checks.js';
import {
  changeToClone,
  drain,
  drainAsync,
  drainWith,
  inTurn,
  publish,
  receiveOnce,
  send,
  sendAsync,
  sendWith,
  trySend,
} from './scripts.js';

const SMALL = { handles: 3, maxMessageBytes: 48 };
// Of different lengths, and too long for two to share the 32 bytes of a tight ring.
const [A, B, C] = ['a'.repeat(20), 'b'.repeat(9), 'c'.repeat(30)];

const numbers = ({ codec }) => ({ ...SMALL, codec: codec.i32 });
const tight = { ...SMALL, bytes: 32 };
// Rings of 512 and 1,024 bytes and more. Two of these messages are too long for the first.
const spilling = { handles: 3, maxMessageBytes: 1024, bytes: 2048 };
const [LONG, LONGER] = ['l'.repeat(300), 'm'.repeat(400)];
const twoSenders = ([tx, rx]) => [tx.clone(), tx, rx];
const twoReceivers = ([tx, rx]) => [tx, rx.clone(), rx];
const subscribed = ([tx, rx]) => {
  rx.subscribe('t');
  return [tx, rx];
};

/** A user's codec that fails halfway through writing `B`. */
const fragile = {
  size: (text) => text.length,
  write(text, bytes) {
    bytes.fill(text.charCodeAt(0));
    if (text === B) throw new Error('refused');
  },
  read: (bytes) => String.fromCharCode(...bytes),
};

const seal = ([rx]) => rx.seal();
const untilClosed = ([handle]) => handle.closed();
const abortedAtOnce = (call) => {
  const controller = new AbortController();
  const promise = call({ signal: controller.signal });
  controller.abort();
  return promise;
};

const sendWhenReady = async ([tx], value) => {
  while (!tx.trySend(value)) await tx.ready();
};
const drainWhenReady = drainWith(async ([rx]) => {
  await rx.ready();
  return rx.tryRecvMany(1);
});

/** Steps over what a revoked sender has left, sends, lets that sender go on, and receives. */
const sendAndDrain = (value) =>
  inTurn(
    ([, rx], log) => log.push(...rx.tryRecvMany(2).map((got) => ({ got }))),
    trySend(value),
    ([, , idle], log) => receiveOnce((rx) => rx.recvSync({ timeout: 1 }))([idle], log),
    ([tx]) => tx.close(),
    ([, rx], log) => drain([rx], log),
  );

const sendToEither = async ([first, second], value, { select, sendTo }) => {
  const { error } = await select({ a: sendTo(first, value), b: sendTo(second, value) });
  if (error) throw error;
};
const drainBoth = drainWith(async ([a, b], { select }) => {
  const first = await select({ a, b });
  return [first.closed ? await (first.key === 'a' ? b : a).recv() : first.value];
});
const pairs = ([tx1, rx1], [tx2, rx2]) => [
  [tx1, tx2],
  [rx1, rx2],
];
const OTHER = { ...SMALL, handles: 2 };

const scenario = (setUp, threads, check = exactlyOnce, codec = undefined) => ({
  setUp,
  threads,
  check,
  codec,
});

export const scenarios = {
  'spsc numbers': scenario((r) => r.spsc.shared(1, numbers(r)), [send(1, 2, 3), drain]),
  'spsc doubles': scenario(
    (r) => r.spsc.shared(2, { codec: r.codec.f64 }),
    [
      send(1, 2, 3),
      inTurn(
        receiveOnce((rx) => rx.recvSync()),
        seal,
        drain,
      ),
    ],
  ),
  'spsc bytes': scenario((r) => r.spsc.shared(2, tight), [send(A, B, C), drain]),
  'spsc async': scenario((r) => r.spsc.shared(1, SMALL), [sendAsync(A, B), drainAsync]),
  'spsc seal': scenario((r) => r.spsc.shared(1, SMALL), [send(A, B), inTurn(seal, drain)]),
  'spsc batches': scenario(
    (r) => r.spsc.shared(2, numbers(r)),
    [
      ([tx], log) => {
        log.push(...[1, 2, 3].map((trying) => ({ trying })));
        try {
          tx.sendManySync(Int32Array.of(1, 2, 3));
        } catch (error) {
          log.push(...error.unsent.map((unsent) => ({ unsent })));
          return;
        }
        log.push(...[1, 2, 3].map((sent) => ({ sent })));
      },
      drainWith(([rx]) => {
        const target = new Int32Array(2);
        return target.subarray(0, rx.recvIntoSync(target));
      }),
    ],
  ),
  'spsc spill': scenario((r) => r.spsc.shared(2, spilling), [send(LONG, LONGER, A), drain]),
  'spsc ready': scenario(
    (r) => r.spsc.shared(1, SMALL),
    [sendWith(sendWhenReady, A, B), drainWhenReady],
  ),
  'spsc receiver leaves': scenario(
    (r) => r.spsc.shared(1, SMALL),
    [send(A, B, C), receiveOnce((rx) => rx.recvSync())],
    soundness,
  ),

  'spmc two receivers': scenario(
    (r) => twoReceivers(r.spmc.shared(1, tight)),
    [send(A, B), drain, drain],
    toEveryone,
  ),
  'spmc seal': scenario(
    (r) => twoReceivers(r.spmc.shared(2, SMALL)),
    [send(A, B), inTurn(seal, drain), drain],
    toEveryone,
  ),
  'spmc clone': scenario(
    (r) => r.spmc.shared(1, SMALL),
    [send(A, B, C), inTurn(changeToClone, drain)],
    toEveryone,
  ),
  'spmc clone left behind': scenario(
    (r) => r.spmc.shared(1, SMALL),
    [
      send(A, B),
      // The parent reads on and stays open, so only the clone holds the sender back.
      async (handles, log) => {
        const [parent] = handles;
        const clone = parent.clone();
        await receiveOnce(() => parent.recvSync())(handles, { push() {} });
        await drain([clone], log);
      },
    ],
    toEveryone,
  ),
  'spmc clone of a standby': scenario(
    (r) => {
      const [tx, rx] = r.spmc.shared(1, tight);
      rx.standBy();
      return [tx, rx];
    },
    [send(A, B, C, 'd', 'e', 'f'), inTurn(changeToClone, drain)],
    toTheEnd,
  ),

  'mpsc numbers': scenario(
    (r) => twoSenders(r.mpsc.shared(1, numbers(r))),
    [send(1), send(2), drain],
  ),
  'mpsc bytes': scenario((r) => twoSenders(r.mpsc.shared(2, SMALL)), [send(A, B), send(C), drain]),
  'mpsc left alone': scenario(
    (r) => twoSenders(r.mpsc.shared(2, SMALL)),
    [send(A, B, 'd', 'e'), send(C), drain],
  ),
  'mpsc exact bound': scenario(
    (r) => {
      const [tx] = r.mpsc.shared(2, SMALL);
      return [tx.clone(), tx];
    },
    [trySend(A, B), trySend(C)],
    admits(2),
  ),
  'mpsc seal': scenario((r) => r.mpsc.shared(1, SMALL), [send(A, B), inTurn(seal, drain)]),
  'mpsc alone': scenario(
    (r) => r.mpsc.shared(2, numbers(r)),
    [
      send(1, 2, 3),
      inTurn(
        receiveOnce((rx) => rx.recvSync()),
        seal,
        drain,
      ),
    ],
  ),
  'mpsc clone': scenario(
    (r) => r.mpsc.shared(1, SMALL),
    [inTurn(send(A), changeToClone, send(B)), drainAsync],
  ),
  'mpsc spill': scenario(
    (r) => twoSenders(r.mpsc.shared(2, spilling)),
    [send(LONG, A), send(LONGER), drain],
  ),
  'mpsc ready': scenario(
    (r) => r.mpsc.shared(1, numbers(r)),
    [sendWith(sendWhenReady, 1, 2), drainWhenReady],
  ),
  'mpsc revoked sender runs on': {
    ...scenario(
      (r) => {
        const [tx, rx] = r.mpsc.shared(1, tight);
        return [tx.clone(), [tx, rx, r.spsc.shared(1, SMALL)[1]]];
      },
      [send(C), sendAndDrain(A)],
    ),
    spared: 1,
    runsOn: true,
    // Its threads give way so often for nothing that 2 takes too long.
    bound: 1,
  },
  'mpsc revoked sender stops late': {
    ...scenario((r) => twoSenders(r.mpsc.shared(1, tight)), [send(C), send(A), drain]),
    stopsLate: true,
  },
  'mpsc clone in a nested worker': {
    ...scenario(
      (r) => {
        const [tx] = r.mpsc.shared(1, SMALL);
        const [alive, ended] = r.spsc.shared(1, SMALL);
        return [
          [tx.clone(), alive],
          [tx, ended],
        ];
      },
      [
        ([tx]) => tx.clone().close(),
        async ([tx, ended]) => {
          await ended.closed();
          for (const clone of [tx.clone(), tx.clone()]) clone.close();
        },
      ],
    ),
    spared: 1,
    isNested: true,
  },
  'mpsc codec throws': scenario(
    (r, codec) => r.mpsc.shared(1, { ...SMALL, codec }),
    [send(B, A, C), drain],
    exactlyOnce,
    fragile,
  ),

  'mpmc numbers': scenario(
    (r) => twoReceivers(r.mpmc.shared(1, numbers(r))),
    [send(1, 2), drain, drain],
  ),
  'mpmc bytes': scenario((r) => twoReceivers(r.mpmc.shared(1, tight)), [send(A, C), drain, drain]),
  'mpmc closed()': {
    ...scenario((r) => twoReceivers(r.mpmc.shared(1, SMALL)), [send(A), drain, untilClosed]),
    // If the one thread that receives is killed, the message stays, and `closed()` rightly waits.
    spared: 1,
  },

  rendezvous: scenario((r) => r.mpmc.shared(0, SMALL), [send(A, B), drain]),
  'rendezvous two senders': scenario(
    (r) => twoSenders(r.mpmc.shared(0, SMALL)),
    [send(A), send(B), drain],
  ),
  'rendezvous two receivers': scenario(
    (r) => twoReceivers(r.mpmc.shared(0, SMALL)),
    [send(A), drain, drain],
  ),
  'rendezvous ready': scenario((r) => r.mpmc.shared(0, SMALL), [sendWith(sendWhenReady, A), drain]),
  'rendezvous timeouts': scenario(
    (r) => r.mpmc.shared(0, SMALL),
    [
      sendWith(([tx], value) => tx.sendSync(value, { timeout: 1 }), A, B),
      inTurn(
        receiveOnce((rx) => rx.recvSync({ timeout: 1 })),
        drain,
      ),
    ],
  ),
  'rendezvous aborts': scenario(
    (r) => r.mpmc.shared(0, SMALL),
    [
      sendWith(([tx], value) => abortedAtOnce((options) => tx.send(value, options)), A, B),
      inTurn(
        receiveOnce((rx) => abortedAtOnce((options) => rx.recv(options))),
        drainAsync,
      ),
    ],
  ),

  'select over rings': scenario(
    (r) => pairs(r.spsc.shared(1, SMALL), r.mpsc.shared(1, OTHER)),
    [sendWith(sendToEither, A, B, C), drainBoth],
    inAnyOrder,
  ),
  'select over rendezvous': scenario(
    (r) => pairs(r.mpmc.shared(0, SMALL), r.mpmc.shared(0, OTHER)),
    [sendWith(sendToEither, A), drainBoth],
  ),

  'topic two senders': scenario(
    (r) => twoSenders(subscribed(r.topic.shared(1, OTHER))),
    [publish(A), publish(B), drain],
    toEveryone,
  ),
  'topic clone': scenario(
    (r) => subscribed(r.topic.shared(2, OTHER)),
    [publish(A, B), inTurn(changeToClone, changeToClone, drain)],
    soundness,
  ),
  'topic seal': scenario(
    (r) => subscribed(r.topic.shared(2, OTHER)),
    [publish(A, B), inTurn(seal, drain)],
    toEveryone,
  ),

  'oneshot race': scenario(
    (r) => twoSenders(r.oneshot.shared(SMALL)),
    [send(A), send(B), drain],
    admits(1),
  ),
  'oneshot seal': scenario((r) => r.oneshot.shared(SMALL), [send(A), inTurn(seal, drain)]),

  watch: scenario((r) => r.watch.shared('', SMALL), [send(A, B, C), drain], latest),
  'watch two senders': scenario(
    (r) => twoSenders(r.watch.shared('', SMALL)),
    [send(A), send(B), drain],
    latest,
  ),
};
