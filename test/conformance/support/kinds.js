import { codec, mpmc, mpsc, oneshot, spmc, spsc, topic, watch } from 'ringway';
import { afterCase } from './suite.js';

const MODULES = { spsc, mpsc, mpmc, spmc, topic, oneshot, watch };
const DEFAULT_OVERFLOW = { topic: 'drop-newest', watch: 'drop-oldest' };

/** One way to construct a channel, and what the contract says of the result. */
class Kind {
  /** `form` is `'bounded'`, `'unbounded'` or `'rendezvous'`. */
  constructor(topology, form, { shared = false, numeric = false, overflow } = {}) {
    Object.assign(this, { topology, form, shared, numeric });
    this.options = { ...(overflow && { overflow }), ...(numeric && { codec: codec.i32 }) };
    this.overflow = overflow ?? DEFAULT_OVERFLOW[topology] ?? 'wait';
    this.manySenders = !['spsc', 'spmc'].includes(topology);
    this.manyReceivers = !['spsc', 'mpsc', 'oneshot'].includes(topology);
    this.fansOut = ['spmc', 'topic', 'watch'].includes(topology);
    this.single = ['oneshot', 'watch'].includes(topology);
    const traits = [form !== 'bounded' && form, overflow, numeric && 'i32'];
    this.name = [shared ? 'shared' : 'local', topology, ...traits].filter(Boolean).join(' ');
  }

  /** Calls the constructor, with nothing added. */
  construct(capacity, options) {
    const module = MODULES[this.topology];
    if (this.form === 'unbounded') return module.unbounded();
    const create = this.shared ? module.shared : (module.bounded ?? module.channel);
    if (this.topology === 'oneshot') return create(options);
    if (this.topology !== 'watch') return create(capacity, options);
    return create(options?.codec === codec.bytes ? new Uint8Array(0) : -1, options);
  }

  /** A channel that holds `capacity` if that can be chosen, and is closed after the case. */
  open(capacity = 4, options = undefined) {
    const size = this.form === 'rendezvous' ? 0 : capacity;
    const [tx, rx] = this.construct(size, { ...this.options, ...options });
    rx.subscribe?.('t');
    afterCase(() => {
      tx.close();
      rx.close();
    });
    return [tx, rx];
  }

  /** A channel on which the next send has to wait, and the messages that it holds. */
  openFull(capacity = 2) {
    const [tx, rx] = this.open(capacity);
    const held = this.range(100, 100 + tx.capacity);
    tx.trySendMany(held);
    return [tx, rx, held];
  }

  /** The message that carries `value`. */
  of(value) {
    return this.topology === 'topic' ? { topic: 't', value } : value;
  }

  /** The value that `message` carries. */
  read(message) {
    return this.topology === 'topic' ? message.value : message;
  }

  /** The messages for the numbers from `from` up to, but not including, `to`. */
  range(from, to) {
    return Array.from({ length: to - from }, (_, i) => this.of(from + i));
  }
}

function* everyKind() {
  for (const topology of Object.keys(MODULES)) yield new Kind(topology, 'bounded');
  for (const topology of ['mpsc', 'mpmc']) yield new Kind(topology, 'unbounded');
  for (const topology of ['spsc', 'mpsc', 'mpmc']) yield new Kind(topology, 'rendezvous');
  yield new Kind('topic', 'bounded', { overflow: 'drop-oldest' });
  for (const topology of ['spsc', 'mpsc', 'mpmc', 'spmc']) {
    yield new Kind(topology, 'bounded', { overflow: 'drop-newest' });
    yield new Kind(topology, 'bounded', { overflow: 'drop-oldest' });
  }
  for (const numeric of [false, true]) {
    const shared = { shared: true, numeric };
    for (const topology of Object.keys(MODULES)) yield new Kind(topology, 'bounded', shared);
    yield new Kind('mpmc', 'rendezvous', shared);
    for (const topology of ['spsc', 'mpsc', 'mpmc', 'spmc']) {
      yield new Kind(topology, 'bounded', { ...shared, overflow: 'drop-newest' });
    }
  }
}

export const all = [...everyKind()];
export const local = all.filter((kind) => !kind.shared);
export const shared = all.filter((kind) => kind.shared);
export const rendezvous = all.filter((kind) => kind.form === 'rendezvous');
/** They hold at least one message. */
export const buffered = all.filter((kind) => kind.form !== 'rendezvous');
/** They hold several messages, in order. */
export const queues = buffered.filter((kind) => !kind.single);
/** They lose nothing, and carry any number of messages. */
export const lossless = all.filter((kind) => kind.overflow === 'wait' && !kind.single);
/** A send on them may have to wait. */
export const waiting = lossless.filter((kind) => kind.form !== 'unbounded');

export function ofTopology(topology) {
  return all.filter((kind) => kind.topology === topology);
}

export function onlyShared(kinds) {
  return kinds.filter((kind) => kind.shared);
}
