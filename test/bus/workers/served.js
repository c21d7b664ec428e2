import { TimeoutError } from 'ringway';
import { serve } from 'ringway/bus';
import { inherited } from 'ringway/node';

class QuotaError extends Error {
  name = 'QuotaError';
  code = 'E_QUOTA';
}

const { requests, replies } = inherited();
const refuse = (error) => Promise.reject(error);

serve(
  {
    double: (n) => n * 2,
    overQuota() {
      throw new QuotaError('too much', { cause: new RangeError('inner') });
    },
    nested: () => refuse(new TimeoutError('slow', { cause: { issues: [{ path: 'name' }] } })),
    uncopyableError: () => refuse(new Error('kept', { cause: () => {} })),
    hugeError: () => refuse(new Error('x'.repeat(2e6))),
    domError: () => AbortSignal.abort().throwIfAborted(),
    notAnError: () => refuse(undefined),
    uncopyableReply: () => () => {},
    hugeReply: () => new Uint8Array(2e6),
    hang: () => new Promise(() => setInterval(() => {}, 1000)),
    exit: (code) => process.exit(code),
    crash: () => new Promise(() => setTimeout(JSON.parse, 0, '{')),
  },
  requests,
  replies,
);
