/** More uses than a shape or a struct needs to get generated code. */
export const WARM = 70;

export function encode(codec, value) {
  const bytes = new Uint8Array(codec.size(value)).fill(0xaa);
  codec.write(value, bytes);
  return bytes;
}

export function roundTrip(codec, value) {
  return codec.read(encode(codec, value));
}

export function warm(codec, value) {
  for (let i = 0; i < WARM; i++) roundTrip(codec, value);
}

/** What `action` throws. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}
