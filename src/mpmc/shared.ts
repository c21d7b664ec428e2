import { StampReceiver } from '../shared/stamp/handles.js';
import { StampWord } from '../shared/stamp/ring.js';

/** One of many receivers that compete for the messages of a stamp ring. */
export class CompetingReceiver<T> extends StampReceiver<T> {
  clone(): this {
    // The seat's last holder may have died with a message pinned.
    const seat = this.cloneSeat(({ offset }) =>
      Atomics.store(this.words, offset + StampWord.Pin, 0),
    );
    return new CompetingReceiver(seat) as this;
  }
}
