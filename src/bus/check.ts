/** Shows a name or a bad argument in an error message. */
export function quote(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  return Object(value) === value ? 'an object' : String(value);
}

/** Throws unless `value` has this `typeof`. `null` is not an object here. */
export function checkType(
  role: string,
  value: unknown,
  type: 'function' | 'object' | 'string',
): void {
  if (typeof value === type && value !== null) return;
  const article = type === 'object' ? 'an' : 'a';
  throw new TypeError(`${role} must be ${article} ${type}, not ${quote(value)}`);
}

/** Throws unless `value` is that end of a channel. */
export function checkEnd(role: string, value: unknown, end: 'sender' | 'receiver'): void {
  if ((end === 'sender' ? 'trySend' : 'tryRecv') in Object(value)) return;
  throw new TypeError(`${role} must be the ${end} of a channel, not ${quote(value)}`);
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && typeof (value as PromiseLike<unknown>)?.then === 'function';
}
