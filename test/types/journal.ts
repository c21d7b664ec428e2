import { codec, mpsc } from 'ringway';
import { group, type Task } from 'ringway/bus';
import { countRecords, JournalError, record, replay } from 'ringway/journal';

const [tx, rx] = mpsc.bounded<number>(8);

const recording: Task<void> = record(rx, 'a.journal', { sync: 100, codec: codec.f64 });
group('both', [recording, replay(new URL('file:///a'), tx, { from: 1, follow: true })]);
record(rx, 'a.journal', { codec: codec.any, sync: 'close' });

export const durable: Promise<number> = record(rx, 'a.journal').flush();
export const count: Promise<number> = countRecords('a.journal');
export const next: number | undefined = replay('a.journal', tx, { from: 'end' }).nextIndex;

// @ts-expect-error there is no such start
replay('a.journal', tx, { from: 'start' });
// @ts-expect-error a sender cannot be recorded
record(tx, 'a.journal');
// @ts-expect-error a receiver cannot be replayed into
replay('a.journal', rx);
// @ts-expect-error there is no such policy
record(rx, 'a.journal', { sync: 'always' });
// @ts-expect-error the codec must carry the channel's values
replay('a.journal', tx, { codec: codec.string });

export function damageIn(error: unknown): number | undefined {
  if (!(error instanceof JournalError)) return undefined;
  // @ts-expect-error there is no such code
  if (error.code === 'ERR_JOURNAL_BROKEN') return undefined;
  return error.code === 'ERR_JOURNAL_DAMAGED' ? error.offset : undefined;
}
