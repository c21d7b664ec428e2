const enum Few {
  /** Up to this many objects, searching a list is cheaper than hashing them. */
  Objects = 32,
}

/** Holding an object makes it the same kind of array as those that replace it. */
const NONE = [{}];

/** The offset of each object written so far, which is how shared references and cycles are found. */
export class Seen {
  /** How many objects there are, up to `Few.Objects`. */
  count = 0;
  private objects: object[] = NONE;
  private readonly offsets = new Int32Array(Few.Objects);
  /** All the objects, once they are many, and the later offsets. A set needs one lookup for each. */
  private many: Set<object> | undefined = undefined;
  private moreOffsets: number[] | undefined = undefined;
  /** What takes over once one of many has come twice. A map needs two. */
  private byObject: Map<object, number> | undefined = undefined;

  /** The offset of `object` if it was seen before. Otherwise notes that it is `at`, and gives -1. */
  visit(object: object, at: number): number {
    const { objects, count } = this;
    if (count === Few.Objects) return this.visitMany(object, at);
    if (count === 0) this.objects = [object];
    else {
      const index = objects.indexOf(object);
      if (index >= 0) return this.offsets[index];
      objects.push(object);
    }
    this.offsets[count] = at;
    this.count = count + 1;
    return -1;
  }

  clear(): void {
    this.many = this.moreOffsets = this.byObject = undefined;
    this.objects = NONE;
    this.count = 0;
  }

  /** Forgets the objects from offset `at` on. */
  rewind(at: number): void {
    const all = [...(this.byObject ?? this.toMap())];
    this.clear();
    for (const [object, offset] of all) if (offset < at) this.visit(object, offset);
  }

  private visitMany(object: object, at: number): number {
    if (this.byObject === undefined) {
      this.many ??= new Set(this.objects);
      this.moreOffsets ??= [];
      const { size } = this.many;
      if (this.many.add(object).size > size) {
        this.moreOffsets.push(at);
        return -1;
      }
      this.byObject = this.toMap();
    }
    const offset = this.byObject.get(object);
    if (offset === undefined) this.byObject.set(object, at);
    return offset ?? -1;
  }

  private toMap(): Map<object, number> {
    const map = new Map<object, number>();
    const { offsets, moreOffsets = [] } = this;
    for (const object of this.many ?? this.objects.slice(0, this.count)) {
      const i = map.size;
      map.set(object, i < Few.Objects ? offsets[i] : moreOffsets[i - Few.Objects]);
    }
    return map;
  }
}
