import { DeadlockError } from 'ringway';
import { equal, ok, throws } from '../../conformance/support/assert.js';
import { drain } from '../../conformance/support/forms.js';
import { onlyShared, shared, waiting } from '../../conformance/support/kinds.js';
import { behaviour, cases } from '../../conformance/support/suite.js';

const test = behaviour('browser');

/** Adds the cases that only a page served as `site` can run. */
export function addChecks(site) {
  ok(cases.length > 0, 'the conformance cases did not load');

  test('the page is what it claims to be', () => {
    equal(typeof SharedArrayBuffer, site === 'not-isolated' ? 'undefined' : 'function');
    if (site === 'no-eval') throws(() => new Function(''), EvalError);
  });

  if (site === 'not-isolated') {
    test('every shared constructor names the two isolation headers', () => {
      const message = /Cross-Origin-Opener-Policy.*Cross-Origin-Embedder-Policy/s;
      for (const kind of shared) throws(() => kind.open(), Error, { message });
    });
    return;
  }

  test('a receive that would block the main thread names the async method', shared, (kind) => {
    const [, rx] = kind.open();
    throws(() => rx.recvSync(), DeadlockError, { message: /main thread.*recv\(\)/ });
    throws(() => rx.recvManySync(2), DeadlockError, { message: /recvMany\(\)/ });
    throws(() => rx.valuesSync({ preventClose: true }).next(), DeadlockError, {
      message: /values\(\)|for await|recv\(\)/,
    });
    if (!kind.numeric || kind.topology === 'topic') return;
    throws(() => rx.recvIntoSync(new Int32Array(1)), DeadlockError, { message: /recvInto\(\)/ });
  });

  test('so does a send, and it is not delivered', onlyShared(waiting), async (kind) => {
    const [tx, rx, held] = kind.openFull();
    throws(() => tx.sendSync(1), DeadlockError, { message: /send\(\)/, unsent: [1] });
    throws(() => tx.sendManySync([2]), DeadlockError, { message: /sendMany\(\)/, unsent: [2] });
    tx.close();
    equal(await drain(rx), held);
  });
}
