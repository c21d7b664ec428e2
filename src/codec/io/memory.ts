import { Reader } from './reader.js';

/** Every view of one buffer, made once, so that reading and writing messages allocates none. */
export class Memory {
  readonly view: DataView;
  readonly u8: Uint8Array;
  readonly i8: Int8Array;
  readonly u16: Uint16Array;
  readonly i16: Int16Array;
  readonly u32: Uint32Array;
  readonly i32: Int32Array;
  readonly f32: Float32Array;
  readonly f64: Float64Array;
  readonly u64: BigUint64Array;
  readonly i64: BigInt64Array;
  /** For one message at a time. */
  readonly reader: Reader;

  /** Views the first `bytes` of `buffer`, a multiple of 8. They stay that long if it grows. */
  constructor(
    readonly buffer: ArrayBufferLike,
    bytes = buffer.byteLength,
  ) {
    this.view = new DataView(buffer, 0, bytes);
    this.u8 = new Uint8Array(buffer, 0, bytes);
    this.i8 = new Int8Array(buffer, 0, bytes);
    this.u16 = new Uint16Array(buffer, 0, bytes / 2);
    this.i16 = new Int16Array(buffer, 0, bytes / 2);
    this.u32 = new Uint32Array(buffer, 0, bytes / 4);
    this.i32 = new Int32Array(buffer, 0, bytes / 4);
    this.f32 = new Float32Array(buffer, 0, bytes / 4);
    this.f64 = new Float64Array(buffer, 0, bytes / 8);
    this.u64 = new BigUint64Array(buffer, 0, bytes / 8);
    this.i64 = new BigInt64Array(buffer, 0, bytes / 8);
    this.reader = new Reader(this.view, this.u8);
  }
}
