import { after, type ClosedError, EMPTY, mpmc, select, sendTo, spsc, trySelect } from 'ringway';
import { exactly } from './exactly.js';

const [, jobs] = mpmc.shared<{ id: number }>(8);
const [, names] = spsc.bounded<string>(8);
const [results] = spsc.shared<boolean>(8);

const chosen = await select(
  { job: jobs, name: names, out: sendTo(results, true), late: after(5) },
  { timeout: 100, biased: true },
);
exactly<'job' | 'name' | 'out' | 'late'>()(chosen.key);
if (chosen.closed) exactly<ClosedError>()(chosen.error);
else if (chosen.key === 'job') exactly<{ id: number }>()(chosen.value);
else if (chosen.key === 'name') exactly<string>()(chosen.value);
else if (chosen.key === 'out') exactly<undefined>()(chosen.value);
else exactly<number>()(chosen.value);

// @ts-expect-error The channel may be closed.
if (chosen.key === 'job') chosen.value.id;
// @ts-expect-error No such arm.
if (chosen.key === 'other') chosen.closed;

// An arm can be switched off.
const tried = trySelect({ job: Math.random() < 0.5 ? jobs : undefined, name: names });
// @ts-expect-error It may be EMPTY.
tried.key;
if (tried !== EMPTY && tried.key === 'job' && !tried.closed) exactly<number>()(tried.value.id);

// Arms can be gathered at run time.
const gathered = await select(Object.fromEntries([jobs].map((rx, i) => [`jobs ${i}`, rx])));
if (!gathered.closed) exactly<number>()(gathered.value.id);

// @ts-expect-error
sendTo(results, 'yes');
// @ts-expect-error A sender needs sendTo.
select({ results });
// @ts-expect-error
select({ promise: Promise.resolve() });
