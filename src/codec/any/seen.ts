import { emptySlots } from '../../core/slots.js';

const enum Few {
  /** Up to this many objects, searching a list is cheaper than hashing them. */
  Objects = 32,
}

/** The offset of each object written so far, which is how shared references and cycles are found. */
export class Seen {
  count = 0;
  private readonly objects = emptySlots<object>(Few.Objects);
  private readonly offsets = new Int32Array(Few.Objects);
  private many: Map<object, number> | undefined = undefined;

  /** The offset of `object` if it was seen before. Otherwise notes that it is `at`, and gives -1. */
  visit(object: object, at: number): number {
    const { objects, count } = this;
    if (count === Few.Objects) return this.visitMany(object, at);
    for (let i = 0; i < count; i++) if (objects[i] === object) return this.offsets[i];
    objects[count] = object;
    this.offsets[count] = at;
    this.count = count + 1;
    return -1;
  }

  clear(): void {
    for (let i = 0; i < this.count; i++) this.objects[i] = undefined;
    this.count = 0;
    this.many = undefined;
  }

  private visitMany(object: object, at: number): number {
    this.many ??= new Map(this.objects.map((seen, i) => [seen as object, this.offsets[i]]));
    const offset = this.many.get(object);
    if (offset === undefined) this.many.set(object, at);
    return offset ?? -1;
  }
}
