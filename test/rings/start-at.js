import { attach } from 'ringway';
import { Memory } from '../../src/codec/io/memory.ts';
import { Scalar } from '../../src/codec/scalar.ts';
import { offsetsOf } from '../../src/shared/channel.ts';
import { Cursor, CursorRing } from '../../src/shared/cursor/ring.ts';
import { Header, Side, wordsFor } from '../../src/shared/layout.ts';
import { Slots, slotCount } from '../../src/shared/slots.ts';
import { StampWord } from '../../src/shared/stamp/ring.ts';

/** Rewrites a new channel as if it had run until its cursors were `short` messages from `wrap`. */
export function startAt(ends, wrap, short) {
  const tokens = ends.map((handle) => handle.transfer());
  const { buffer, spec } = tokens[0];
  const memory = new Memory(buffer);
  const words = memory.i32;
  const { body } = offsetsOf(spec, {}, 0);
  const count = slotCount(spec);
  let position;
  let slotsAt;
  if (spec.seats[Side.Sender] === 1) {
    const cursor = wrap - short * Cursor.Step;
    words[body + CursorRing.Tail] = cursor;
    words[words[Header.Seats + Side.Receiver] + CursorRing.Head] = cursor;
    position = cursor >> Cursor.Shift;
    slotsAt = body + CursorRing.Slots;
  } else {
    position = wrap - short;
    words[body + StampWord.Head] = position;
    for (let past = position - count; past < position; past++) {
      words[body + StampWord.Stamps + (past & (count - 1))] = (past | (count - 1)) + 1;
    }
    slotsAt = body + StampWord.Stamps + wordsFor(4 * count);
  }
  if (spec.codec === 'string' || spec.codec === 'bytes') {
    words[new Slots(memory, slotsAt, spec, Scalar.None, 0).at(position - 1)] = wrap - 37 * short;
  }
  return { tx: attach(tokens[0]), rx: attach(tokens[1]) };
}
