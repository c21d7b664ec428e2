// What must hold of the threads' logs. Each check returns what is wrong, or nothing.

const pick = (log, key) => log.filter((event) => key in event).map((event) => event[key]);
const has = (log, key) => log.some((event) => key in event);

/** No receiver has a value that is torn, refused, doubled or out of its sender's order. */
export function soundness(logs) {
  const unsent = pick(logs.flat(), 'unsent');
  const tried = logs.map((log) => pick(log, 'trying'));
  for (const got of logs.map((log) => pick(log, 'got'))) {
    const stray = got.find((value) => !tried.flat().includes(value) || unsent.includes(value));
    if (stray !== undefined) return `received ${JSON.stringify(stray)}, which was not sent`;
    for (const values of tried) {
      const places = got.map((value) => values.indexOf(value)).filter((place) => place >= 0);
      if (places.some((place, i) => i > 0 && place <= places[i - 1]))
        return 'doubled or out of order';
    }
  }
}

/** Each value goes to one receiver. A dead receiver may take one with it. */
export function exactlyOnce(logs) {
  const got = pick(logs.flat(), 'got');
  if (new Set(got).size < got.length) return 'two receivers got one value';
  const lost = pick(logs.flat(), 'sent').filter((value) => !got.includes(value));
  const deadReceivers = logs.filter((log) => has(log, 'died') && !has(log, 'trying')).length;
  const isDrained = has(logs.flat(), 'drained');
  return soundness(logs) ?? (isDrained && lost.length > deadReceivers ? `lost ${lost}` : undefined);
}

/** Each receiver that lives gets each value, or counts it as dropped. */
export function toEveryone(logs) {
  const sent = pick(logs.flat(), 'sent');
  const tried = pick(logs.flat(), 'trying');
  for (const log of logs.filter((each) => has(each, 'drained'))) {
    const got = pick(log, 'got');
    const [dropped] = pick(log, 'dropped');
    const missing = sent.filter((value) => !got.includes(value));
    if (missing.length > dropped) return `lost ${missing}`;
    if (got.length + dropped > tried.length) return 'counted too many drops';
  }
  return soundness(logs);
}

/** A receiver that joins late gets each value from some point on. */
export function toTheEnd(logs) {
  const tried = pick(logs.flat(), 'trying');
  const sent = pick(logs.flat(), 'sent');
  for (const got of logs.filter((log) => has(log, 'drained')).map((log) => pick(log, 'got'))) {
    const due = got.length === 0 ? [] : sent.slice(tried.indexOf(got[0]));
    if (due.some((value) => !got.includes(value))) return `has a gap: ${got}`;
  }
  return soundness(logs);
}

/** A watcher ends on the last value of some sender. */
export function latest(logs) {
  const lasts = logs.flatMap((log) => [pick(log, 'sent').at(-1), pick(log, 'trying').at(-1)]);
  const watchers = has(logs.flat(), 'sent') ? logs.filter((log) => has(log, 'drained')) : [];
  const isStale = watchers.some(
    (log) => !has(log, 'got') || !lasts.includes(pick(log, 'got').at(-1)),
  );
  return soundness(logs) ?? (isStale ? 'ended on a stale value' : undefined);
}

/** `count` sends succeed, or no more than that if a thread died. */
export const admits = (count) => (logs) => {
  const sent = pick(logs.flat(), 'sent').length;
  const isRight = has(logs.flat(), 'died') ? sent <= count : sent === count;
  return isRight ? exactlyOnce(logs) : `${sent} sends succeeded, not ${count}`;
};

/** `exactlyOnce`, for values that go through several channels and so in any order. */
export function inAnyOrder(logs) {
  const tried = pick(logs.flat(), 'trying');
  const place = (event) => tried.indexOf(event.got);
  return exactlyOnce(logs.map((log) => log.toSorted((a, b) => place(a) - place(b))));
}
