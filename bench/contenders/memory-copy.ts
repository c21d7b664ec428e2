// Not a channel: one thread writes each block and copies it once, to show what memory allows.
import { payloadOf } from '../harness/payloads.js';
import { times } from '../harness/threads.js';
import type { Round, With } from '../types.js';

export function copy(options: With<'size'>): Round {
  const { make, digest } = payloadOf<Uint8Array>(options);
  const targets = times(64, () => new Uint8Array(options.size));
  return (count) => {
    let sum = 0;
    for (let i = 0; i < count; i++) {
      const target = targets[i & 63];
      target.set(make(i));
      sum = (sum + digest(target)) | 0;
    }
    return { count, sum };
  };
}
