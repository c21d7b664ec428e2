import { ClosedError } from '../../core/errors.js';
import type { Handle } from '../../core/handle.js';
import { needStack } from '../../core/stack.js';
import { keepIfMadeHere } from './family.js';
import type { Seat } from './seat.js';
import { LAYOUT, lineages, type Token, type TokenData } from './token.js';

export type SharedHandle = Handle & {
  readonly seat: Seat;
  /** What the handle knows that is not in shared memory. */
  memo(): number[];
};

/** Gives up `handle` for a token. See `Seat.transfer` for `isNested`. */
export function tokenFor<H extends SharedHandle>(handle: H, isNested: boolean): Token<H> {
  handle.assertOpen();
  const { channel, side, index, offset } = handle.seat;
  if (channel.isInCodec(offset)) {
    throw new TypeError('A codec cannot transfer a handle of its own channel that is in use');
  }
  needStack();
  const moved = (): ClosedError => new ClosedError('This handle was transferred');
  return handle.giveUp(moved, () => {
    const id = channel.identify();
    const lineage = handle.seat.lineage();
    const token: TokenData = {
      ringwayToken: LAYOUT,
      buffer: channel.memory.buffer as SharedArrayBuffer,
      id,
      spec: channel.spec,
      side,
      index,
      memo: handle.memo(),
      ticket: handle.seat.transfer(isNested),
    };
    channel.release();
    lineages.set(token, lineage);
    keepIfMadeHere(token, handle.seat.ticket);
    return token as unknown as Token<H>;
  });
}
