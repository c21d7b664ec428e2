// The numbers of docs/wire-format.md. Journals store them, so none may ever change.

/** The low byte of a value's first word. An odd word is a small integer and has no tag. */
export const enum Tag {
  Undefined = 0x04,
  Null = 0x08,
  False = 0x0c,
  True = 0x10,
  Number = 0x14,
  String = 0x18,
  Int64 = 0x1c,
  BigInt = 0x20,
  Reference = 0x24,
  Record = 0x28,
  Repeat = 0x2c,
  Dictionary = 0x30,
  Array = 0x34,
  SparseArray = 0x38,
  Map = 0x3c,
  Set = 0x40,
  Date = 0x44,
  RegExp = 0x48,
  Error = 0x4c,
  Boxed = 0x50,
  ArrayBuffer = 0x54,
  View = 0x58,
  Described = 0x5c,
  /** Only in a ring, and so free to change: a record whose shape is in the channel's table. */
  Numbered = 0xf8,
  /** Only in a ring: a string whose characters are with the rest of the message's text. */
  Joined = 0xfc,
  /** Added to the tag of an object that a `Reference` points to. */
  Referenced = 0x02,
}

export const enum Limit {
  /** Levels of objects inside objects, the outermost included. */
  Depth = 1000,
  /** A count from here up does not fit beside its tag, and takes the next word. */
  Count = 0xffffff,
  /** The keys of a `Record`, the length of each, and the length of its descriptor. */
  Keys = 64,
  KeyLength = 127,
  DescriptorLength = 1024,
  /** No message is larger, whatever the channel allows, so that every offset is an int32. */
  Bytes = 0x7fff0000,
}

/** Which of an error's optional parts follow its header. Its kind is in the bits above them. */
export const enum ErrorPart {
  Message = 1,
  Stack = 2,
  Cause = 4,
  KindShift = 3,
}

export const ERROR_KINDS = [
  'Error',
  'EvalError',
  'RangeError',
  'ReferenceError',
  'SyntaxError',
  'TypeError',
  'URIError',
] as const;

export const VIEW_KINDS = [
  'DataView',
  'Int8Array',
  'Uint8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'Float32Array',
  'Float64Array',
  'BigInt64Array',
  'BigUint64Array',
  'Float16Array',
] as const;
