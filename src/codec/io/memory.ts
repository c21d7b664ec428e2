import { Reader } from './reader.js';

/** Every view of one buffer, made once, so that reading and writing messages allocates none. */
export class Memory {
  readonly view: DataView;
  readonly u8: Uint8Array;
  readonly i32: Int32Array;
  readonly f64: Float64Array;
  /** For one message at a time. */
  readonly reader: Reader;
  private rare: ReturnType<typeof rareViews> | undefined = undefined;

  /** Views the first `bytes` of `buffer`, a multiple of 8. They stay that long if it grows. */
  constructor(
    readonly buffer: ArrayBufferLike,
    bytes = buffer.byteLength,
  ) {
    this.view = new DataView(buffer, 0, bytes);
    this.u8 = new Uint8Array(buffer, 0, bytes);
    this.i32 = new Int32Array(buffer, 0, bytes / 4);
    this.f64 = new Float64Array(buffer, 0, bytes / 8);
    this.reader = new Reader(this.view, this.u8);
  }

  get i8(): Int8Array {
    this.rare ??= rareViews(this.u8);
    return this.rare.i8;
  }

  get u16(): Uint16Array {
    this.rare ??= rareViews(this.u8);
    return this.rare.u16;
  }

  get i16(): Int16Array {
    this.rare ??= rareViews(this.u8);
    return this.rare.i16;
  }

  get u32(): Uint32Array {
    this.rare ??= rareViews(this.u8);
    return this.rare.u32;
  }

  get f32(): Float32Array {
    this.rare ??= rareViews(this.u8);
    return this.rare.f32;
  }

  get u64(): BigUint64Array {
    this.rare ??= rareViews(this.u8);
    return this.rare.u64;
  }

  get i64(): BigInt64Array {
    this.rare ??= rareViews(this.u8);
    return this.rare.i64;
  }
}

/** The views that most channels never use, and that would make each one slower to create. */
function rareViews({ buffer, length }: Uint8Array) {
  return {
    i8: new Int8Array(buffer, 0, length),
    u16: new Uint16Array(buffer, 0, length / 2),
    i16: new Int16Array(buffer, 0, length / 2),
    u32: new Uint32Array(buffer, 0, length / 4),
    f32: new Float32Array(buffer, 0, length / 4),
    u64: new BigUint64Array(buffer, 0, length / 8),
    i64: new BigInt64Array(buffer, 0, length / 8),
  };
}
