// Subjects and queue names are written into the protocol's command line as they are.

const enum Limit {
  /** Half of the server's default `max_control_line`, past which it drops the connection. */
  Bytes = 2048,
}

const encoder = /* @__PURE__ */ new TextEncoder();

/** Why `subject` is not one, or `undefined` if it is. */
export function faultIn(subject: string, allowWildcards: boolean): string | undefined {
  if (3 * subject.length > Limit.Bytes && encoder.encode(subject).length > Limit.Bytes) {
    return `is longer than ${Limit.Bytes} bytes`;
  }
  if (/[\s\p{Cc}\p{Cs}]/u.test(subject)) {
    return 'has white space, a control character or a lone surrogate';
  }
  const parts = subject.split('.');
  if (parts.includes('')) return 'is empty, or has an empty part';
  if (!allowWildcards) return /[*>]/.test(subject) ? 'has a wildcard, "*" or ">"' : undefined;
  const isValid = (part: string, index: number): boolean =>
    part === '*' || (part === '>' ? index === parts.length - 1 : !/[*>]/.test(part));
  return parts.every(isValid)
    ? undefined
    : 'has a "*" or ">" that is not a whole part or is after ">"';
}

/** Throws unless the argument called `name` is a subject. */
export function checkSubject(name: string, subject: string, allowWildcards: boolean): void {
  if (typeof subject !== 'string') throw new TypeError(`${name} must be a string`);
  const fault = faultIn(subject, allowWildcards);
  if (fault !== undefined) throw new RangeError(`The ${name} ${quote(subject)} ${fault}`);
}

/** `text` for an error message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}...` : text);
}

/** What to subscribe to for the topics under `subject`, and where in a match the topic starts. */
export function topicsUnder(subject: string): { filter: string; topicAt: number } {
  const filter = /[*>]/.test(subject) ? subject : `${subject}.>`;
  return { filter, topicAt: filter.search(/[*>]/) };
}

/** Whether `filter`, which may have wildcards, covers `subject`. */
export function matches(filter: string, subject: string): boolean {
  if (filter === subject) return true;
  const wanted = filter.split('.');
  const parts = subject.split('.');
  const fits =
    wanted.at(-1) === '>' ? parts.length >= wanted.length : parts.length === wanted.length;
  return fits && wanted.every((part, i) => part === parts[i] || part === '*' || part === '>');
}

/** A part of a subject that no other process will think of: 128 random bits. */
export function uniqueName(): string {
  const [high, low] = crypto.getRandomValues(new BigUint64Array(2));
  return ((high << 64n) | low).toString(36);
}
