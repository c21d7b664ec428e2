import { EncodeError } from '../core/errors.js';
import { Limit } from './format.js';
import { Reader } from './io/reader.js';
import { readWhole, StagedWire } from './io/staged-wire.js';
import { type Put, stage, staged } from './io/staging.js';
import { Scalar } from './scalar.js';
import type { Codec, CodecDescription, Wire } from './types.js';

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
  readonly inline?: Inline;
}

interface Inline {
  /** A condition under which `put` can write `value`. */
  readonly fits: string;
  readonly put: string;
  /** A condition that holds if it has read the value, of `size` bytes, into the variable `name`. */
  take(name: string): string;
  readonly size: string;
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
  const wire = new StagedWire(whole, scalar, wantsTable(layout.description), undefined);
  return register({ ...publicMethods<T>(whole), ...(extra as Extra) }, { layout, wire });
}

/** Whether there is a `codec.any` in it, and no codec of a user's, which may run only once a message. */
function wantsTable(description: CodecDescription): boolean {
  const names = namesIn(description);
  return names.includes('any') && !names.includes('custom');
}

function namesIn(description: CodecDescription): string[] {
  if (typeof description === 'string') return [description];
  if ('struct' in description) return description.struct.flatMap(([, field]) => namesIn(field));
  return namesIn('array' in description ? description.array : description.optional);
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
      const size = stage(format, value, Limit.Bytes);
      staged().owner = format;
      sized = value;
      if (!willForget) {
        willForget = true;
        Promise.resolve().then(forget);
      }
      return size;
    },
    write(value, bytes) {
      if (staged()?.owner !== format || !Object.is(sized, value)) stage(format, value, Limit.Bytes);
      const out = staged();
      out.owner = undefined;
      sized = undefined;
      assertFits(out.at, bytes);
      bytes.set(out.message());
    },
    read: (bytes) => readBytes(format, bytes) as T,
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
let scratch: Reader | undefined;

function readBytes(format: Format, bytes: Uint8Array): unknown {
  const { length } = bytes;
  if (length > Scratch.Bytes) return readWhole(format, readerOf(bytes), 0, length);
  const own = scratch ?? readerOf(new Uint8Array(Scratch.Bytes));
  scratch = undefined;
  own.u8.set(bytes);
  const value = readWhole(format, own, 0, length);
  scratch = own;
  return value;
}

function readerOf({ buffer, byteOffset: offset, length }: Uint8Array): Reader {
  return new Reader(new DataView(buffer, offset, length), new Uint8Array(buffer, offset, length));
}
