import { AbortError, select, sendTo } from 'ringway';
import { equal, isError, outcome } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { all, rendezvous, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

const test = behaviour('an abort in the same tick as a delivery');

/** Each way to do two things within one turn of the event loop. */
const ORDERS = [
  (abort, deliver) => [abort(), deliver()][1],
  (abort, deliver) => [deliver(), abort()][0],
  (abort, deliver) => [queueMicrotask(abort), deliver()][1],
  (abort, deliver) => [Promise.resolve().then(deliver), queueMicrotask(abort)][0],
];

const RECEIVES = [
  (rx, options) => rx.recv(options),
  async (rx, options) => (await rx.recvMany(3, options))[0],
  async (rx, options) => (await rx.values({ ...options, preventClose: true }).next()).value,
  async (rx, options) => (await select({ rx }, options)).value,
];

const SENDS = [
  (tx, options) => tx.send(7, options),
  (tx, options) => tx.sendMany([7], options),
  (tx, options) => select({ out: sendTo(tx, 7) }, options),
];

test('leaves the value with the receiver or in the channel', all, async (kind) => {
  for (const order of ORDERS) {
    for (const receive of RECEIVES) {
      const [tx, rx] = kind.open(2, { maxMessageBytes: 256 });
      const controller = new AbortController();
      const received = outcome(receive(rx, { signal: controller.signal }));
      const sent = order(
        () => controller.abort(),
        () => tx.send(kind.of(7)),
      );
      const { status, value, reason } = await received;
      if (status === 'rejected') isError(reason, AbortError);
      equal(status === 'rejected' ? await rx.recv() : value, kind.of(7));
      await sent;
      tx.close();
      equal(await drain(rx), []);
    }
  }
});

test('either delivers the value or gives it back', waiting, async (kind) => {
  for (const order of ORDERS) {
    for (const send of SENDS) {
      const [tx, rx, held] = kind.openFull(1);
      const controller = new AbortController();
      const sent = outcome(send(tx, { signal: controller.signal }));
      const received = order(
        () => controller.abort(),
        () => drain(rx),
      );
      const { status, reason } = await sent;
      tx.close();
      if (status === 'rejected') isError(reason, AbortError, { unsent: [7] });
      equal(await received, status === 'rejected' ? held : [...held, 7]);
    }
  }
});

test(
  'on both sides of a rendezvous at once, both succeed or both fail',
  rendezvous,
  async (kind) => {
    for (const sendsFirst of [true, false]) {
      const [tx, rx] = kind.open();
      const controller = new AbortController();
      const { signal } = controller;
      const early = sendsFirst && tx.send(7, { signal });
      const calls = [rx.recv({ signal }), early || tx.send(7, { signal })];
      controller.abort();
      const [received, sent] = await Promise.allSettled(calls);
      equal(received.status, sent.status);
      equal(received.value ?? sent.reason.unsent[0], 7);
    }
  },
);
