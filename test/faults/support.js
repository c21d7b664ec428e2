import { mpmc, mpsc, oneshot, spmc, spsc, topic, watch } from 'ringway';

export const WORKER = new URL('./worker.js', import.meta.url);

const plain = (name, make, traits) => ({ name, make, wrap: (value) => value, ...traits });

/** Every shared topology. `make` gives one with room for a message, unless it is the rendezvous. */
export const topologies = [
  plain('spsc', (options) => spsc.shared(1, options), { fills: true }),
  plain('spmc', (options) => spmc.shared(1, options), { fills: true, receivers: true }),
  plain('mpsc', (options) => mpsc.shared(1, options), { fills: true, senders: true }),
  plain('mpmc', (options) => mpmc.shared(1, options), {
    fills: true,
    senders: true,
    receivers: true,
  }),
  plain('rendezvous', (options) => mpmc.shared(0, options), { senders: true, receivers: true }),
  plain('oneshot', (options) => oneshot.shared(options), { senders: true }),
  plain('watch', (options) => watch.shared('initial', options), { senders: true, receivers: true }),
  {
    name: 'topic',
    make(options) {
      const ends = topic.shared(2, options);
      ends[1].subscribe('t');
      return ends;
    },
    wrap: (value) => ({ topic: 't', value }),
    senders: true,
    receivers: true,
  },
];

/** A codec for text that calls `stall` halfway through writing 'half', or reading 'stuck'. */
export const stalling = (stall) => ({
  size: (text) => text.length,
  write(text, bytes) {
    bytes[0] = text.charCodeAt(0);
    if (text === 'half') stall?.();
    bytes.set(Array.from(text, (letter) => letter.charCodeAt(0)));
  },
  read(bytes) {
    const text = String.fromCharCode(...bytes);
    if (text === 'stuck') stall?.();
    return text;
  },
});

/** Keeps an expected failure of `worker` from being printed. */
export const quiet = (worker) => worker.on('error', () => {});

export function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error('It did not throw');
}

export const exitOf = (worker) => new Promise((resolve) => worker.once('exit', resolve));
