import { EncodeError } from '../core/errors.js';
import { damaged, decodeError } from './failure.js';
import { Limit } from './format.js';
import { RingEncoder } from './in-place.js';
import type { Memory } from './memory.js';
import { nodeBuffer } from './platform.js';
import { Reader } from './reader.js';
import { Scalar } from './scalar.js';
import { type Put, stage, staged } from './staging.js';
import type { Codec, CodecDescription, InPlace, Wire } from './types.js';

/** Reads the next value of a message. */
export type Take = (input: Reader) => unknown;

/** How values become bytes and back. A struct replaces both functions once it has compiled them. */
export interface Format {
  put: Put;
  take: Take;
}

/** How a codec's values are laid out inside a struct, an array or an optional. */
export interface Layout extends Format {
  readonly description: CodecDescription;
  /** Source that a struct uses in place of a call. See struct.ts for the names in scope. */
  readonly inline?: { readonly fits: string; readonly put: string; readonly take?: string };
}

/** What the package knows about one of its own codecs. */
interface BuiltIn {
  readonly layout: Layout;
  readonly wire: Wire<unknown>;
}

/** Kept apart from the codecs, so that a copy with a method replaced counts as a user's codec. */
const builtIns = /* @__PURE__ */ new WeakMap<object, BuiltIn>();

export function builtInOf(codec: object): BuiltIn | undefined {
  return builtIns.get(codec);
}

export function register<C extends object>(codec: C, builtIn: BuiltIn): C {
  builtIns.set(codec, builtIn);
  return Object.freeze(codec);
}

interface Options<Extra> {
  /** The format of a whole message, where that differs from the layout. */
  whole?: Format;
  scalar?: Scalar;
  /** More properties for the codec. */
  extra?: Extra;
}

export function defineCodec<T, Extra = unknown>(
  layout: Layout,
  { whole = layout, scalar = Scalar.None, extra }: Options<Extra> = {},
): Codec<T> & Extra {
  const wire = new StagedWire(whole, scalar);
  return register({ ...publicMethods<T>(whole), ...(extra as Extra) }, { layout, wire });
}

/** The wire of every built-in codec but `bytes`. One class keeps the rings' call sites fast. */
class StagedWire implements Wire<unknown> {
  constructor(
    private readonly format: Format,
    readonly scalar: Scalar,
  ) {}

  measure(value: unknown, limit: number): number {
    return stage(this.format.put, value, limit);
  }

  write(_value: unknown, memory: Memory, offset: number): void {
    staged().copyTo(memory, offset);
  }

  inPlace(memory: Memory): InPlace | undefined {
    // Only Node's text encoder writes to shared memory. Offsets have to leave room to double.
    const isPossible = nodeBuffer() !== null && memory.u8.length < Limit.Bytes / 2;
    return isPossible ? new RingEncoder(memory, this.format) : undefined;
  }

  read(memory: Memory, offset: number, size: number): unknown {
    return readWhole(this.format.take, new Reader(memory.view, memory.u8, offset, offset + size));
  }
}

function readWhole(take: Take, input: Reader): unknown {
  try {
    const value = take(input);
    if (input.at !== input.end) throw damaged('it goes on after its value');
    return value;
  } catch (thrown) {
    throw decodeError(thrown);
  }
}

/** The value that `size` saw last. It is let go by `write`, or else at the end of the tick. */
let sized: unknown;
let willForget = false;

function forget(): void {
  willForget = false;
  sized = undefined;
  staged().owner = undefined;
}

function publicMethods<T>(format: Format): Codec<T> {
  return {
    size(value) {
      const size = stage(format.put, value, Limit.Bytes);
      staged().owner = format;
      sized = value;
      if (!willForget) {
        willForget = true;
        Promise.resolve().then(forget);
      }
      return size;
    },
    write(value, bytes) {
      if (staged()?.owner !== format || !Object.is(sized, value))
        stage(format.put, value, Limit.Bytes);
      const out = staged();
      out.owner = undefined;
      sized = undefined;
      assertFits(out.at, bytes);
      bytes.set(out.message());
    },
    read: (bytes) => readBytes(format.take, bytes) as T,
  };
}

export function assertFits(size: number, bytes: Uint8Array): void {
  if (bytes.length === size) return;
  throw new EncodeError(`it takes ${size} bytes, but write was given ${bytes.length}`);
}

const enum Scratch {
  Bytes = 2048,
}

/** Copying a small message here costs less than making a `DataView` of it. Absent while in use. */
let scratch: { u8: Uint8Array; view: DataView } | undefined;

function readBytes(take: Take, bytes: Uint8Array): unknown {
  const size = bytes.length;
  if (size > Scratch.Bytes) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, size);
    return readWhole(take, new Reader(view, new Uint8Array(view.buffer, view.byteOffset), 0, size));
  }
  const own = scratch ?? newScratch();
  scratch = undefined;
  own.u8.set(bytes);
  const value = readWhole(take, new Reader(own.view, own.u8, 0, size));
  scratch = own;
  return value;
}

function newScratch() {
  const buffer = new ArrayBuffer(Scratch.Bytes);
  return { u8: new Uint8Array(buffer), view: new DataView(buffer) };
}
