import { TimeoutError } from 'ringway';
import { equal, pending, rejects, throws } from '../support/assert.js';
import { take } from '../support/forms.js';
import { onlyShared, shared, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('the wait option');

const echo = job(({ rx, tx }) => {
  throws(() => rx.recvSync({ timeout: 2 }), TimeoutError);
  tx.sendSync(-1);
  for (const value of rx.valuesSync()) tx.sendSync(value);
  tx.close();
});

for (const wait of ['adaptive', 'spin', 'sleep']) {
  const sized = onlyShared(waiting).filter((kind) => !kind.numeric);

  test(`'${wait}' answers, and times out, in both forms`, sized, async (kind) => {
    const [[ask, asked], [answer, answers]] = [kind.open(1, { wait }), kind.open(1, { wait })];
    const run = start(kind, echo, { rx: asked, tx: answer });
    equal(await Promise.race([answers.recv(), run.result]), -1);
    const [, received] = await Promise.all([ask.sendMany(kind.range(0, 10)), take(answers, 10)]);
    equal(received, kind.range(0, 10));
    await rejects(answers.recv({ timeout: 2 }), TimeoutError);
    ask.close();
    await run.result;
  });
}

test("'spin' lets the event loop turn", shared, async (kind) => {
  const [tx, rx] = kind.open(1, { wait: 'spin' });
  const received = rx.recv();
  await pending(received);
  await tx.send(kind.of(1));
  equal(await received, kind.of(1));
});

test('any other is refused by name', shared, (kind) => {
  throws(() => kind.open(1, { wait: 'park' }), RangeError, { message: /wait must be "adaptive"/ });
});
