function show(value) {
  const text = JSON.stringify(value, (_, each) => {
    if (each instanceof Map || each instanceof Set || ArrayBuffer.isView(each)) return [...each];
    const isPlain = ['object', 'string', 'boolean'].includes(typeof each) || Number.isFinite(each);
    return isPlain && !(each instanceof Error) ? each : `<${String(each)}>`;
  });
  return text.length > 400 ? `${text.slice(0, 400)}...` : text;
}

function isEqual(a, b) {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (a instanceof Error || a instanceof RegExp) return String(a) === String(b);
  if (a instanceof Date) return Object.is(a.getTime(), b.getTime());
  if (a instanceof Map || a instanceof Set) return isEqual([...a], [...b]);
  if (a instanceof ArrayBuffer) return isEqual(new Uint8Array(a), new Uint8Array(b));
  if (ArrayBuffer.isView(a)) return a.length === b.length && a.every((x, i) => Object.is(x, b[i]));
  const keys = Object.keys(a);
  if (keys.length !== Object.keys(b).length || a.length !== b.length) return false;
  return keys.every((key) => Object.hasOwn(b, key) && isEqual(a[key], b[key]));
}

export function ok(condition, problem) {
  if (!condition) throw new Error(problem);
}

/** Deep equality, prototypes included. */
export function equal(actual, expected, what = 'value') {
  if (isEqual(actual, expected)) return;
  throw new Error(`${what}: expected ${show(expected)}, got ${show(actual)}`);
}

export function same(actual, expected, what = 'value') {
  if (Object.is(actual, expected)) return;
  throw new Error(`${what}: expected the very ${show(expected)}, got ${show(actual)}`);
}

/** `error` is a `type` with these `fields`. A RegExp among them has to match. */
export function isError(error, type, fields = {}) {
  if (!(error instanceof type)) {
    throw new Error(`expected ${type.name}, got ${show(error)}`, { cause: error });
  }
  for (const [key, expected] of Object.entries(fields)) {
    if (!(expected instanceof RegExp)) equal(error[key], expected, key);
    else ok(expected.test(error[key]), `${key}: ${show(error[key])} does not match ${expected}`);
  }
  return error;
}

export function throws(call, type, fields) {
  let result;
  try {
    result = call();
  } catch (error) {
    return isError(error, type, fields);
  }
  throw new Error(`expected ${type.name} from ${call}, got ${show(result)}`);
}

export async function rejects(promise, type, fields) {
  const { status, value, reason } = await outcome(promise);
  ok(status === 'rejected', `expected ${type.name}, got ${show(value)}`);
  return isError(reason, type, fields);
}

/** How `promise` settled, as `Promise.allSettled` puts it. */
export async function outcome(promise) {
  return (await Promise.allSettled([promise]))[0];
}

/** Lets the event loop turn, for at least `ms`. */
export function turn(ms = 0) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** None of `promises` has settled after a turn of the event loop. */
export async function pending(...promises) {
  const early = await Promise.race([...promises.map(outcome), turn()]);
  if (early !== undefined) throw new Error(`expected a call to wait, got ${show(early)}`);
}
