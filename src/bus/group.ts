import { ClosedError } from '../index.js';
import { quote } from './check.js';
import { Failures } from './failures.js';
import { Latch } from './latch.js';
import { onAbort } from './signal.js';
import { Job, type Task, type TaskOptions, task } from './task.js';

/** What a group needs of a member. Every task, group, carrier, actor and router has it. */
export type Member = Pick<Task, 'done' | 'cancel'>;

/** Options for `group`. */
export interface GroupOptions extends TaskOptions {
  /** Stay open when the last member ends, until `seal` or `cancel`. */
  keepOpen?: boolean | undefined;
}

/**
 * A task made of tasks, which ends when the last of them has. Cancelling it cancels them all, and
 * so does the failure of one, with which `done` then rejects.
 */
export interface Group extends Task<void> {
  /** How many members are still running. */
  readonly size: number;
  /** Makes `member` part of this group. If the group has finished, cancels it and throws. */
  add<M extends Member>(member: M): M;
  /** Starts a task in this group, with the group's logger. */
  task<T>(name: string, work: (signal: AbortSignal) => T | PromiseLike<T>): Task<T>;
  /** Starts a group in this group, with the group's logger. */
  group(name: string, options?: Pick<GroupOptions, 'keepOpen'>): Group;
  /** Lets a group that is kept open, or never had a member, end once it is empty. */
  seal(): void;
}

/** Starts a group of tasks. Without `members`, it waits for its first. */
export function group(name: string, members?: Iterable<Member>, options?: GroupOptions): Group {
  if (members !== undefined && !(Symbol.iterator in Object(members))) {
    throw new TypeError(`The members of a group must be a list of tasks, not ${quote(members)}`);
  }
  const all = [...(members ?? [])];
  all.forEach(checkMember);
  const created = new TaskGroup(name, options);
  for (const member of all) created.add(member);
  if (members !== undefined && !options?.keepOpen) created.seal();
  return created;
}

function checkMember(member: Member): void {
  if (typeof member?.cancel === 'function' && typeof member.done?.then === 'function') return;
  throw new TypeError(`A member of a group must be a task, not ${quote(member)}`);
}

class TaskGroup extends Job<void> implements Group {
  size = 0;
  /** Held by each member, and by the group itself until it is sealed. */
  private readonly running = new Latch();
  private readonly failures = new Failures();
  private readonly keepOpen: boolean;
  private isSealed = false;
  private hasFinished = false;
  private hasFailed = false;

  constructor(name: string, options: GroupOptions | undefined) {
    super(name, options);
    this.keepOpen = options?.keepOpen === true;
    this.running.enter();
    this.start(async (signal) => {
      onAbort(signal, () => this.seal());
      while (this.running.count > 0) await this.running.idle();
      this.hasFinished = true;
      this.failures.throwIfAny(name);
    });
  }

  add<M extends Member>(member: M): M {
    checkMember(member);
    if (this.hasFinished) {
      member.cancel(this.signal.reason);
      this.checkOpen();
      return member;
    }
    const release = onAbort(this.signal, () => member.cancel(this.signal.reason));
    const leave = () => {
      release();
      this.size--;
      this.running.leave();
    };
    this.size++;
    this.running.enter();
    member.done.then(leave, (error) => {
      this.hasFailed = true;
      this.failures.add(error);
      this.abort(error);
      leave();
    });
    if (!this.keepOpen) this.seal();
    return member;
  }

  task<T>(name: string, work: (signal: AbortSignal) => T | PromiseLike<T>): Task<T> {
    this.checkOpen();
    return this.add(task(name, work, { signal: this.signal, logger: this.logger }));
  }

  group(name: string, options?: GroupOptions): Group {
    this.checkOpen();
    return this.add(new TaskGroup(name, { logger: this.logger, ...options }));
  }

  seal(): void {
    if (this.isSealed) return;
    this.isSealed = true;
    this.running.leave();
  }

  /** The members have already told failures from cancellations. */
  protected override isFailure(): boolean {
    return true;
  }

  /** A latecomer to a group that was cut short is cancelled like the rest. Otherwise it is a bug. */
  private checkOpen(): void {
    if (!this.hasFinished || this.isCancelled || this.hasFailed) return;
    throw new ClosedError(
      `The group ${quote(this.name)} has finished. Use keepOpen to let it outlive its members`,
    );
  }
}
