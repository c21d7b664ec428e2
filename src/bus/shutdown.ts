import { ignore } from './report.js';

/** What a group may find on a member, besides `done` and `cancel`. */
export interface Drainable {
  readonly name?: string;
  readonly done: PromiseLike<unknown>;
  /** Takes no new work, finishes what it has accepted, and ends. */
  drain?(): unknown;
  /** Marks a member that serves callers, and stands in for a missing `drain`. */
  stop?(): unknown;
  /** Marks a member that reads a source, and says whether it has anything left to pass on. */
  readonly isBusy?: boolean;
}

/** The group that a member is in. */
export interface Owner {
  readonly signal: AbortSignal;
  has(member: Drainable): boolean;
  fail(error: unknown, member: Drainable): void;
}

interface Entry {
  readonly member: Drainable;
  readonly owner: Owner;
}

/** An inner group can be stopped along with its outer one, so two shutdowns may reach a member. */
const asked = /* @__PURE__ */ new WeakSet<Drainable>();

const isRunning = ({ member, owner }: Entry) => owner.has(member);
const isServer = ({ member }: Entry) => typeof member.stop === 'function';
const isFlow = ({ member }: Entry) => member.isBusy !== undefined;

/**
 * Drains members, the last first, since a member can only have been given those that came before it.
 * A server waits until all that are later have ended. The members between two servers may feed each
 * other in any order, so they drain as one step: the tasks, and then the flows once all are quiet.
 */
export class Shutdown {
  private readonly entries: Entry[] = [];
  private hasBegun = false;
  private hasEnded = false;

  add(member: Drainable, owner: Owner): void {
    const entry = { member, owner };
    this.entries.push(entry);
    if (this.hasEnded) this.run();
    // The step that is under way may be waiting for this latecomer.
    else if (this.hasBegun && !isServer(entry) && !isFlow(entry)) ask(entry);
  }

  async run(): Promise<void> {
    this.hasBegun = true;
    this.hasEnded = false;
    for (let step = this.nextStep(); step.length > 0; step = this.nextStep()) {
      const tasks = step.filter((entry) => !isFlow(entry));
      if (tasks.length === 0 && step.length > 1) await quiet(step);
      const due = tasks.length > 0 ? tasks : step;
      for (const entry of due) ask(entry);
      await Promise.all(due.map(({ member }) => member.done.then(ignore, ignore)));
    }
    this.hasEnded = true;
  }

  private nextStep(): Entry[] {
    const { entries } = this;
    while (entries.length > 0 && !isRunning(entries[entries.length - 1])) entries.pop();
    const server = entries.findLastIndex((entry) => isServer(entry) && isRunning(entry));
    const start = server === entries.length - 1 ? server : server + 1;
    return entries.slice(start).filter(isRunning).reverse();
  }
}

async function ask(entry: Entry): Promise<void> {
  const { member, owner } = entry;
  if (asked.has(member) || owner.signal.aborted || !isRunning(entry)) return;
  asked.add(member);
  try {
    await (member.drain === undefined ? member.stop?.() : member.drain());
  } catch (error) {
    const hasEnded = member.drain === undefined && !isRunning(entry);
    // A `stop` that gives `done` repeats a failure that the group has already.
    const isRepeat = hasEnded && (await member.done.then(ignore, (failure) => failure === error));
    if (isRepeat !== true) owner.fail(error, member);
  }
}

/** It looks from a timer, when no value is on its way from a channel to the flow that took it. */
async function quiet(flows: Entry[]): Promise<void> {
  do await new Promise((resolve) => setTimeout(resolve, 1));
  while (flows.some((flow) => isRunning(flow) && flow.member.isBusy));
}
