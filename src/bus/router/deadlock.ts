import { after, DeadlockError } from '../../index.js';

/** A handler that cannot go on until there is room in the inbox of `target`. */
export interface Blocked {
  readonly name: string;
  /** How many messages the handler has taken. */
  readonly taken: number;
  readonly target: string;
}

/**
 * One look cannot tell a deadlock from a wake-up that is on its way. A thread that has answered
 * several looks has run its event loop between them, and so has had any wake-up that was due.
 */
const enum Watch {
  Looks = 4,
  IntervalMs = 250,
}

/** Looks until nothing is blocked. Throws if the same handlers keep waiting for each other. */
export async function watchForDeadlock(
  look: () => Promise<Blocked[]>,
  signal: AbortSignal,
): Promise<void> {
  let ages = new Map<string, number>();
  do {
    await after(Watch.IntervalMs).recv({ signal });
    const earlier = ages;
    ages = new Map();
    const stuck = (await look()).filter(({ name, taken, target }) => {
      const key = JSON.stringify([name, taken, target]);
      const age = (earlier.get(key) ?? 0) + 1;
      ages.set(key, age);
      return age >= Watch.Looks;
    });
    const cycle = cycleIn(stuck);
    if (cycle !== undefined) {
      throw new DeadlockError(
        `Handlers are waiting for room in each other's full inboxes: ${cycle.join(' -> ')}. ` +
          'Raise the capacity, or keep fewer messages in the cycle',
      );
    }
  } while (ages.size > 0);
}

function cycleIn(edges: Blocked[]): string[] | undefined {
  const visited = new Set<string>();
  const follow = (path: string[], name: string): string[] | undefined => {
    if (path.includes(name)) return [...path.slice(path.indexOf(name)), name];
    if (visited.has(name)) return undefined;
    visited.add(name);
    return firstOf(edges, (edge) =>
      edge.name === name ? follow([...path, name], edge.target) : undefined,
    );
  };
  return firstOf(edges, ({ name }) => follow([], name));
}

function firstOf<T, R>(items: T[], search: (item: T) => R | undefined): R | undefined {
  return items.reduce<R | undefined>((found, item) => found ?? search(item), undefined);
}
