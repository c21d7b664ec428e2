/** An array of `count` places, all `undefined`. Filling it spares V8 a change of kind later. */
export function emptySlots<T>(count: number): (T | undefined)[] {
  return new Array(count).fill(undefined);
}
