import {
  ChannelError,
  EMPTY,
  mpmc,
  mpsc,
  oneshot,
  type Receiver,
  type Sender,
  spmc,
  spsc,
  watch,
} from 'ringway';
import { exactly } from './exactly.js';

// @ts-expect-error The check itself can fail.
exactly<number>()(JSON.parse('1'));

// Only the sides that a topology allows have `clone`.
for (const [tx, rx] of [spsc.bounded<number>(1), spsc.shared<number>(1)]) {
  // @ts-expect-error
  tx.clone();
  // @ts-expect-error
  rx.clone();
}
mpsc.bounded<number>(1)[0].clone().clone();
mpsc.shared<number>(1)[0].clone().clone().transfer();
// @ts-expect-error
mpsc.bounded<number>(1)[1].clone();
// @ts-expect-error
mpsc.unbounded<number>()[1].clone();
// @ts-expect-error
mpsc.shared<number>(1)[1].clone();
// @ts-expect-error
spsc.shared<number>(1)[0].clone();
// @ts-expect-error
spsc.shared<number>(1)[1].clone();
spmc.bounded<number>(1)[1].clone();
spmc.shared<number>(1)[1].clone();
// @ts-expect-error
spmc.bounded<number>(1)[0].clone();
// @ts-expect-error
spmc.shared<number>(1)[0].clone();
oneshot.channel<number>()[0].clone();
oneshot.shared<number>()[0].clone();
// @ts-expect-error
oneshot.channel<number>()[1].clone();
// @ts-expect-error
oneshot.shared<number>()[1].clone();
for (const end of [...mpmc.bounded(1), ...mpmc.unbounded(), ...mpmc.shared(1)]) end.clone();

// Every constructor fits the one interface.
export const all: [Sender<number>, Receiver<number>][] = [
  spsc.bounded(1),
  spsc.shared(1),
  mpsc.unbounded(),
  mpsc.shared(1),
  mpmc.bounded(0),
  mpmc.shared(0),
  spmc.bounded(1),
  spmc.shared(1),
  oneshot.channel(),
  oneshot.shared(),
  watch.channel(0),
  watch.shared(0),
];

// Values keep their type through every form.
const [tx, rx] = mpsc.shared<string>(4);
exactly<string>()(await rx.recv({ timeout: 5, signal: AbortSignal.timeout(5) }));
exactly<string[]>()(rx.recvManySync(2));
for await (const value of rx) exactly<string>()(value);
for (const value of rx.valuesSync()) exactly<string>()(value);
const tried = rx.tryRecv();
// @ts-expect-error It may be EMPTY.
tried.length;
if (tried !== EMPTY) exactly<string>()(tried);
// @ts-expect-error
tx.send(1);
// @ts-expect-error
tx.sendMany([1]);
// @ts-expect-error A blocked thread cannot see an abort.
tx.sendSync('a', { signal: AbortSignal.timeout(5) });
// @ts-expect-error
tx.recv();
// @ts-expect-error A sender of strings is no sender of numbers.
export const mismatched: Sender<number> = tx;
// @ts-expect-error Nor does it take more than strings.
export const widened: Sender<string | number> = tx;

const [setLevel, level] = watch.shared({ verbose: false });
setLevel.trySend({ verbose: true });
exactly<boolean>()(level.clone().current.verbose);
// @ts-expect-error
level.current = { verbose: true };

// Options that a constructor refuses.
spsc.bounded(1, { overflow: 'drop-oldest' });
// @ts-expect-error
spsc.shared(1, { overflow: 'drop-oldest' });
// @ts-expect-error
spsc.bounded(1, { maxMessageBytes: 1 });

try {
  using scoped = tx.clone();
  await scoped.send('a');
} catch (error) {
  if (error instanceof ChannelError) exactly<unknown[]>()(error.unsent);
}
