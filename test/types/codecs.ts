import { type Codec, codec, type Infer, mpmc, oneshot, spmc, spsc, watch } from 'ringway';
import { exactly } from './exactly.js';

const order = codec.struct({
  id: codec.u32,
  total: codec.i64,
  tags: codec.array(codec.string),
  note: codec.optional(codec.string),
});
const [orders, ordersRx] = mpmc.shared(8, { codec: order });
const valid: Infer<typeof order> = { id: 1, total: 2n, tags: [] };
orders.send(valid);
orders.send({ ...valid, note: 'by noon' });
// @ts-expect-error A field of the wrong type.
orders.send({ id: '1', total: 2n, tags: [] });
// @ts-expect-error A field that is missing.
orders.send({ id: 1, tags: [] });
// @ts-expect-error A field that is not declared.
orders.send({ id: 1, total: 2n, tags: [], extra: true });
const received = await ordersRx.recv();
exactly<bigint>()(received.total);
exactly<string[]>()(received.tags);
exactly<string | undefined>()(received.note);

// The codec gives the type, and must agree with one that is stated.
exactly<string>()(oneshot.shared({ codec: codec.string })[1].recvSync());
exactly<boolean>()(spsc.shared(1, { codec: codec.bool })[1].recvSync());
exactly<number>()(watch.shared(0, { codec: codec.f64 })[1].current);
exactly<Date>()(spsc.shared<Date>(1, { codec: codec.any })[1].recvSync());
exactly<unknown>()(spsc.shared(1)[1].recvSync());
spsc.shared<number>(1, { codec: codec.f64 });
// @ts-expect-error
spsc.shared<string>(1, { codec: codec.f64 });
// @ts-expect-error
watch.shared('zero', { codec: codec.f64 });

// Only a numeric codec gives `recvInto`, and only for its own kind of array.
const [samples, samplesRx] = spmc.shared(8, { codec: codec.f32 });
samples.sendMany(new Float32Array(4));
exactly<number>()(await samplesRx.recvInto(new Float32Array(4)));
exactly<number>()(samplesRx.clone().tryRecvInto(new Float32Array(new SharedArrayBuffer(4))));
spsc.shared(8, { codec: codec.u64 })[1].recvIntoSync(new BigUint64Array(4));
// @ts-expect-error
samplesRx.recvInto(new Float64Array(4));
// @ts-expect-error
spsc.shared(8, { codec: codec.string })[1].recvInto(new Uint8Array(4));
// @ts-expect-error
spsc.shared<number>(8)[1].recvInto(new Float64Array(4));

const flag: Codec<'on' | 'off'> = {
  size: () => 1,
  write: (value, bytes) => void bytes.fill(value === 'on' ? 1 : 0),
  read: (bytes) => (bytes[0] ? 'on' : 'off'),
};
exactly<'on' | 'off'>()(spsc.shared(1, { codec: flag })[1].recvSync());
