/** Someone who waits for the reply with this `id`. */
export interface Caller {
  readonly id: number;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

const enum Slots {
  Initial = 4,
  /** The most that are kept after a burst. */
  Kept = 1024,
}

/**
 * The calls that await a reply, each in the slot that the low bits of its id name. A Map would do,
 * but with a key added and one deleted for every call, collecting its old tables costs more than
 * the calls themselves.
 */
export class Callers {
  size = 0;
  private slots = emptySlots(Slots.Initial);
  private lastId = 0;

  /** Returns an id that has never been used, and is never 0. */
  add(resolve: Caller['resolve'], reject: Caller['reject']): number {
    if (2 * ++this.size > this.slots.length) this.resize(2 * this.slots.length);
    let id = this.lastId + 1;
    while (this.slots[this.slotOf(id)] !== undefined) id++;
    this.slots[this.slotOf(id)] = { id, resolve, reject };
    this.lastId = id;
    return id;
  }

  has(id: number): boolean {
    return this.slots[this.slotOf(id)]?.id === id;
  }

  /** Removes the caller that waits for `id`, if it still does, and returns it. */
  take(id: number): Caller | undefined {
    const slot = this.slotOf(id);
    const caller = this.slots[slot];
    if (caller?.id !== id) return undefined;
    this.slots[slot] = undefined;
    if (--this.size === 0 && this.slots.length > Slots.Kept) this.slots = emptySlots(Slots.Kept);
    return caller;
  }

  /** Removes them all, and returns them in the order in which they called. */
  takeAll(): Caller[] {
    const all = this.slots.filter((caller) => caller !== undefined);
    for (const { id } of all) this.take(id);
    return all.sort((a, b) => a.id - b.id);
  }

  private slotOf(id: number): number {
    return id & (this.slots.length - 1);
  }

  private resize(length: number): void {
    const old = this.slots;
    this.slots = emptySlots(length);
    for (const caller of old) if (caller !== undefined) this.slots[this.slotOf(caller.id)] = caller;
  }
}

function emptySlots(length: number): (Caller | undefined)[] {
  return new Array(length).fill(undefined);
}
