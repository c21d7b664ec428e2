import { ClosedError, sendAll, toReadableStream, toWritableStream } from 'ringway';
import { equal, isError, pending, rejects } from '../support/assert.js';
import { drain, take } from '../support/forms.js';
import { all, lossless, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

const test = behaviour('web streams');

test('a pipe between two channels passes on every message, and the end', lossless, async (kind) => {
  const [[tx, there], [back, rx]] = [kind.open(2), kind.open(2)];
  const [received] = await Promise.all([
    drain(rx),
    toReadableStream(there).pipeTo(toWritableStream(back)),
    sendAll(kind.range(0, 100), tx),
  ]);
  equal(received, kind.range(0, 100));
});

test('an abort ends a write that waits for room', waiting, async (kind) => {
  const [tx, rx, held] = kind.openFull();
  const writer = toWritableStream(tx).getWriter();
  const written = writer.write(1);
  await pending(written);
  await Promise.all([rejects(written, ClosedError, { unsent: [1] }), writer.abort('enough')]);
  equal(await take(rx, held.length), held);
  await rejects(rx.recv(), ClosedError, { cause: 'enough' });
});

test("the receiver's reason cancels an idle source", all, async (kind) => {
  const [tx, rx] = kind.open();
  let reason;
  const source = new ReadableStream({
    cancel(given) {
      reason = given;
    },
  });
  const sent = sendAll(source, tx);
  rx.close('enough');
  await rejects(sent, ClosedError, { cause: 'enough', unsent: [] });
  isError(reason, ClosedError, { cause: 'enough' });
});
