import { type Meeting, Presence } from '../core/meeting.js';
import { type EMPTY, isEmpty } from '../core/types.js';
import { FillingReceiver } from '../shared/fill.js';
import type { Side } from '../shared/layout.js';
import { SharedSender } from '../shared/sender.js';
import { Party } from './party.js';

/** The sending end of the rendezvous that `party.ts` describes. */
export class RendezvousSender<T> extends SharedSender<T> {
  private readonly party: Party<T> = new Party(this.seat, () => this.isFinished);

  override get meeting(): Meeting {
    return this.party;
  }

  get length(): number {
    return 0;
  }

  push(value: T): boolean {
    const size = this.measure(value);
    if (this.party.give(value, size)) return true;
    if (this.waiting === 0) this.party.knock();
    return false;
  }

  protected override accepts(): boolean {
    return this.party.findsPartner();
  }

  protected override hasRoom(): boolean {
    return this.party.partner([]) === Presence.Ready;
  }

  clone(): this {
    return new RendezvousSender(this.cloneSeat((seat) => this.party.prepare(seat))) as this;
  }

  protected override tidy(side: Side, _seat: number, id: number): void {
    this.party.tidy(side, id);
  }
}

/** The receiving end of the rendezvous that `party.ts` describes. */
export class RendezvousReceiver<T> extends FillingReceiver<T> {
  private readonly party: Party<T> = new Party(this.seat, () => this.isFinished);

  override get meeting(): Meeting {
    return this.party;
  }

  get length(): number {
    return 0;
  }

  pop(): T | typeof EMPTY {
    this.channel.assertNotReading();
    const given = this.party.collect();
    if (!isEmpty(given)) return given;
    this.check();
    const taken = this.seat.isSealed ? this.nothing() : this.party.take();
    if (isEmpty(taken) && this.waiting === 0) this.party.knock();
    return taken;
  }

  clone(): this {
    return new RendezvousReceiver(this.cloneSeat((seat) => this.party.prepare(seat))) as this;
  }

  protected override hasValue(): boolean {
    return this.party.findsPartner();
  }

  /** Nothing is ever left waiting in a rendezvous, so there is nothing to cut off. */
  protected cut(): void {}

  protected override tidy(side: Side, _seat: number, id: number): void {
    this.party.tidy(side, id);
  }
}
