import { EncodeError } from '../core/errors.js';
import { show } from '../core/options.js';

/** What one receiver subscribes to. It never changes: each change gives a new one. */
export class Subscriptions {
  private readonly topicSet: Set<string>;
  private readonly patternParts: string[][];

  constructor(
    readonly topics: readonly string[] = [],
    readonly patterns: readonly string[] = [],
  ) {
    this.topicSet = new Set(topics);
    this.patternParts = patterns.map(partsOf);
  }

  withTopics(topics: string[]): Subscriptions {
    return new Subscriptions(union(this.topics, topics), this.patterns);
  }

  withPatterns(patterns: string[]): Subscriptions {
    return new Subscriptions(this.topics, union(this.patterns, patterns));
  }

  /** Without `names`, or without any if there are none. */
  without(names: string[]): Subscriptions {
    if (names.length === 0) return NO_SUBSCRIPTIONS;
    const gone = new Set(union([], names));
    const stays = (name: string): boolean => !gone.has(name);
    return new Subscriptions(this.topics.filter(stays), this.patterns.filter(stays));
  }

  matches(topic: string): boolean {
    if (this.topicSet.has(topic)) return true;
    if (this.patterns.length === 0) return false;
    const parts = topic.split('.');
    return this.patternParts.some((pattern) => matchesPattern(pattern, parts));
  }
}

export const NO_SUBSCRIPTIONS = /* @__PURE__ */ new Subscriptions();

function union(names: readonly string[], more: string[]): string[] {
  for (const name of more) {
    if (typeof name !== 'string') throw new TypeError(`A topic is a string, not ${show(name)}`);
  }
  return [...new Set([...names, ...more])];
}

function partsOf(pattern: string): string[] {
  const parts = pattern.split('.');
  const isValid = (part: string, index: number): boolean =>
    part === '*' || (part === '>' ? index === parts.length - 1 : /^[^*>]+$/.test(part));
  if (parts.every(isValid)) return parts;
  throw new RangeError(
    `${show(pattern)} is not a pattern: each dot-separated part is a name, "*" or a final ">"`,
  );
}

function matchesPattern(pattern: string[], parts: string[]): boolean {
  const fits =
    pattern.at(-1) === '>' ? parts.length >= pattern.length : parts.length === pattern.length;
  return fits && pattern.every((part, i) => part === '*' || part === '>' || part === parts[i]);
}

/** A message as the queues see it. */
export interface Envelope {
  topic: string;
  value: unknown;
}

/** The topic of `message`, checked. */
export function topicOf(message: Envelope): string {
  if (typeof message !== 'object' || message === null) {
    throw new EncodeError(`a topic channel carries { topic, value }, not ${show(message)}`);
  }
  return checkTopic(message.topic);
}

export function checkTopic(topic: unknown): string {
  if (typeof topic === 'string') return topic;
  throw new EncodeError(`a topic is a string, not ${show(topic)}`, 'topic');
}

/** How many topics' subscribers a sender remembers. Topics may be made up per message. */
const MAX_ROUTES = 4096;

/** Remembers what `find` gives for each topic, until `clear`. */
export class Routes<R> {
  /** Made on first use: an idle channel should be small. */
  private known: Map<string, R> | undefined = undefined;

  constructor(private readonly find: (topic: string) => R) {}

  get(topic: string): R {
    this.known ??= new Map();
    let route = this.known.get(topic);
    if (route === undefined) {
      if (this.known.size === MAX_ROUTES) this.known.clear();
      route = this.find(topic);
      this.known.set(topic, route);
    }
    return route;
  }

  clear(): void {
    this.known = undefined;
  }
}
