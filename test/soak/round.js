import { mpmc, mpsc, oneshot, spmc, spsc, topic, watch } from 'ringway';
import { spawn } from 'ringway/node';
import { audit, createLedger, DONE, GOT } from './ledger.js';
import { formats } from './messages.js';

const SHAPES = {
  spsc: { delivery: 'one' },
  mpsc: { delivery: 'one', manySenders: true },
  mpmc: { delivery: 'one', manySenders: true, manyReceivers: true },
  rendezvous: { delivery: 'one', manySenders: true, manyReceivers: true },
  spmc: { delivery: 'all', manyReceivers: true },
  topic: { delivery: 'all', manySenders: true, manyReceivers: true, drops: true },
  watch: { delivery: 'all', manySenders: true, manyReceivers: true, drops: true },
  oneshot: {},
};

export const TOPOLOGIES = Object.keys(SHAPES);

/** Draws a round on `topology`. `scale` is about how many messages a roomy channel carries. */
export function planRound(topology, scale, below) {
  const { delivery, manySenders, manyReceivers, drops } = SHAPES[topology];
  const pick = (choices) => choices[below(choices.length)];
  const capacity = { rendezvous: 0, watch: 1 }[topology] ?? pick([1, 3, 100, 1000, 4096, 5000]);
  const senders = manySenders ? 1 + below(3) : 1;
  const receivers = manyReceivers ? 1 + below(3) : 1;
  return {
    topology,
    delivery,
    drops,
    hasGaps: drops || (delivery === 'one' && receivers > 1),
    capacity,
    senders,
    receivers,
    format: pick(Object.keys(formats)),
    bytes: pick([undefined, undefined, 20_000]),
    quota: Math.ceil((capacity < 100 && !drops ? scale / 100 : scale) / senders),
    seed: below(2 ** 30),
  };
}

function open({ topology, capacity, format, bytes }) {
  const options = { codec: formats[format].codec, bytes, maxMessageBytes: 80_000, handles: 8 };
  if (topology === 'watch') return watch.shared(formats[format].make(0, 0), options);
  const ends = { spsc, mpsc, mpmc, spmc, topic, rendezvous: mpmc }[topology].shared(
    capacity,
    options,
  );
  ends[1].subscribe?.('t');
  return ends;
}

/** Runs a worker to its end, and kills it when it asks. Resolves to whether it was killed. */
function run(file, data) {
  const worker = spawn(new URL(file, import.meta.url), data);
  return new Promise((resolve, reject) => {
    worker.on('message', () => worker.terminate());
    worker.on('error', reject).on('exit', (code) => resolve(code !== 0));
  });
}

const withClones = (handle, count) => [
  handle,
  ...Array.from({ length: count - 1 }, () => handle.clone()),
];

/** Plays and audits a round. Returns how many messages were checked, and workers killed at work. */
export async function playRound(round, below) {
  if (round.topology === 'oneshot') return raceOneshots(round, below);
  const ledger = createLedger(round);
  const [tx, rx] = open(round);
  const start = (role, odds) => (handle, me, all) => {
    // Killing the only one on a side ends the round, so that is rarer.
    const dieAt =
      below(all.length > 1 ? 2 : odds) === 0
        ? below(Math.ceil(round.quota / all.length))
        : Infinity;
    return run('./worker.js', {
      role,
      me,
      handle,
      round,
      ledger,
      dieAt,
      seed: round.seed + 4 * odds + me,
    });
  };
  const killed = await Promise.all([
    ...withClones(tx, round.senders).map(start('sender', 2)),
    ...withClones(rx, round.receivers).map(start('receiver', 5)),
  ]);
  audit(round, ledger);
  const records = [...ledger.progress, ...ledger.totals];
  return {
    // A broadcast message counts once, however many got it.
    messages: ledger.totals
      .map((total) => total[GOT])
      .reduce((a, b) => (round.delivery === 'one' ? a + b : Math.max(a, b))),
    kills: records.filter((record, i) => killed[i] && !record[DONE]).length,
  };
}

async function raceOneshots({ format, quota }, below) {
  const { codec, senderOf, seqOf, isWhole } = formats[format];
  const count = Math.min(quota, 300);
  const channels = Array.from({ length: count }, () =>
    oneshot.shared({ codec, maxMessageBytes: 80_000, handles: 4 }),
  );
  const wins = [0, 1].map(() => new Uint8Array(new SharedArrayBuffer(count)));
  const racers = wins.map((won, me) => {
    const handles = channels.map(([tx]) => (me === 0 ? tx.clone() : tx));
    return run('./oneshots.js', { me, handles, won, format, dieAt: me === 0 ? below(count) : -1 });
  });
  const messages = await Promise.all(channels.map(([, rx]) => rx.recv()));
  const [wasKilled] = await Promise.all(racers);
  for (const [seq, message] of messages.entries()) {
    const winner = senderOf(message);
    // The racer that is killed may not live to record its win.
    const isRecorded = wins[winner][seq] === 1 || (winner === 0 && wasKilled);
    if (!isWhole(message) || seqOf(message) !== seq || !isRecorded || wins[1 - winner][seq] === 1) {
      throw new Error(`oneshot ${seq} has the wrong winner`);
    }
  }
  return { messages: count, kills: 0 };
}
