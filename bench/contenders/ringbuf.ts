// ringbuf.js cannot wait, so both sides poll. Its arrays are made once, as its docs advise.
import { RingBuffer } from 'ringbuf.js';
import { digestBatch, fillBatch, payloadOf } from '../harness/payloads.js';
import { type Part, startStream, thread } from '../harness/threads.js';
import type { Options } from '../types.js';

type Stored = Options & { storage: SharedArrayBuffer };

export function stream(options: Options) {
  const storage = RingBuffer.getStorageForCapacity(options.capacity, Float64Array);
  return startStream(
    import.meta.url,
    options,
    () => thread(send, { storage }),
    () => thread(receive, { storage }),
  );
}

export function send({ storage, batch: size = 1, ...options }: Stored): Part {
  const { make } = payloadOf<number>(options);
  const ring = new RingBuffer(storage, Float64Array);
  const batch = new Float64Array(size);
  return (count) => {
    for (let i = 0; i < count; i += size) {
      fillBatch(batch, i, make);
      for (let sent = 0; sent < size; ) sent += ring.push(batch, size - sent, sent);
    }
  };
}

export function receive({ storage, batch: size = 1, ...options }: Stored): Part {
  const { digest } = payloadOf<number>(options);
  const ring = new RingBuffer(storage, Float64Array);
  const batch = new Float64Array(size);
  return (goal) => {
    let count = 0;
    let sum = 0;
    while (count < goal) {
      const length = ring.pop(batch, size);
      sum = (sum + digestBatch(batch, length, digest)) | 0;
      count += length;
    }
    return { count, sum };
  };
}
