import { ClosedError, TimeoutError } from '../index.js';
import { quote } from './check.js';
import { Failures } from './failures.js';
import { Latch } from './latch.js';
import { limit } from './limit.js';
import { type ErrorOptions, type Report, reporterOf } from './report.js';
import { type Drainable, type Owner, Shutdown } from './shutdown.js';
import { failed, onAbort } from './signal.js';
import { Job, type StopHook, type Task, type TaskOptions, task } from './task.js';

/** What a group needs of a member. Every task, group, carrier, actor and router has it. */
export type Member = Pick<Task, 'done' | 'cancel'>;

/** Options for `group`. */
export interface GroupOptions extends TaskOptions, ErrorOptions {
  /** Stay open when the last member ends, until `seal`, `stop` or `cancel`. */
  keepOpen?: boolean | undefined;
  /** Give a member's failure to `onError`, and let the others go on. */
  contain?: boolean | undefined;
  /** On `stop`, drain all members at once. For members that do not need each other. */
  stopTogether?: boolean | undefined;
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
  task<T>(
    name: string,
    work: (signal: AbortSignal) => T | PromiseLike<T>,
    options?: StopHook,
  ): Task<T>;
  /** Starts a group in this group, with the group's logger. */
  group(name: string, options?: GroupOptions): Group;
  /** Lets a group that is kept open, or never had a member, end once it is empty. */
  seal(): void;
  /**
   * Lets the members finish what they have accepted, the last added first, and gives `done`. After
   * `timeout`, 5,000 ms by default, it cancels the rest with a `TimeoutError` as the reason.
   */
  stop(options?: { timeout?: number | undefined }): Promise<void>;
}

const enum Stop {
  DefaultMs = 5000,
  /** How many of the members that were too slow the reason names. */
  Named = 5,
}

/** Starts a group of tasks. Without `members`, it waits for its first. */
export function group(name: string, options?: GroupOptions): Group;
/** Starts a group of tasks, with `members` as its first. */
export function group(name: string, members?: Iterable<Member>, options?: GroupOptions): Group;
export function group(
  name: string,
  members?: Iterable<Member> | GroupOptions,
  options?: GroupOptions,
): Group {
  if (members === undefined) return new TaskGroup(name, options);
  if (!(Symbol.iterator in Object(members))) {
    const isOptions = typeof members === 'object' && members !== null && !('done' in members);
    if (isOptions && options === undefined) return new TaskGroup(name, members as GroupOptions);
    throw new TypeError(`The members of a group must be a list of tasks, not ${quote(members)}`);
  }
  const all = [...(members as Iterable<Member>)];
  all.forEach(checkMember);
  const created = new TaskGroup(name, options);
  for (const member of all) created.add(member);
  if (!options?.keepOpen) created.seal();
  return created;
}

function checkMember(member: Member): void {
  if (typeof member?.cancel === 'function' && typeof member.done?.then === 'function') return;
  throw new TypeError(`A member of a group must be a task, not ${quote(member)}`);
}

export class TaskGroup extends Job<void> implements Group, Owner {
  private readonly members = new Set<Drainable>();
  /** Held by each member, and by the group itself until it is sealed. */
  private readonly running = new Latch();
  private readonly failures = new Failures();
  private readonly keepOpen: boolean;
  private readonly stopTogether: boolean;
  private readonly onError: GroupOptions['onError'];
  /** Gets the failures, if they are contained. */
  private readonly contain: Report | undefined;
  /** Once it is stopping, has a new member drained as well. */
  protected enlist: ((member: Drainable) => void) | undefined = undefined;
  /** Whether a stop of its own has begun, as against that of an outer group. */
  private isDraining = false;
  private isSealed = false;
  private hasFinished = false;
  private hasFailed = false;

  constructor(name: string, options: GroupOptions | undefined) {
    super(name, options);
    this.keepOpen = options?.keepOpen === true;
    this.stopTogether = options?.stopTogether === true;
    this.onError = options?.onError;
    this.contain = options?.contain ? reporterOf(options) : undefined;
    this.running.enter();
    this.start(async (signal) => {
      onAbort(signal, () => this.seal());
      while (this.running.count > 0) await this.running.idle();
      this.hasFinished = true;
      this.failures.throwIfAny(name);
    });
  }

  get size(): number {
    return this.members.size;
  }

  add<M extends Member>(member: M): M {
    checkMember(member);
    if (this.hasFinished) {
      member.cancel(this.signal.reason);
      this.checkOpen();
      return member;
    }
    if (this.has(member)) return member;
    const release = onAbort(this.signal, () => member.cancel(this.signal.reason));
    const leave = () => {
      release();
      this.members.delete(member);
      this.running.leave();
    };
    this.members.add(member);
    this.running.enter();
    member.done.then(leave, (error) => {
      this.fail(error, member);
      leave();
    });
    if (!this.keepOpen) this.seal();
    this.enlist?.(member);
    return member;
  }

  task<T>(
    name: string,
    work: (signal: AbortSignal) => T | PromiseLike<T>,
    options?: StopHook,
  ): Task<T> {
    this.checkOpen();
    const { signal, logger } = this;
    return this.add(task(name, work, { signal, logger, onStop: options?.onStop }));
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

  stop({ timeout = Stop.DefaultMs }: { timeout?: number | undefined } = {}): Promise<void> {
    const release = limit({ timeout }, () => {
      const late = this.names().slice(0, Stop.Named).join(', ');
      this.cancel(new TimeoutError(`${quote(this.name)} waited ${timeout} ms for ${late} to stop`));
    });
    onAbort(this.signal, release);
    this.drain();
    return this.done;
  }

  override drain(): void {
    if (this.isDraining) return;
    this.isDraining = true;
    if (this.stopTogether) {
      this.enlist = (member) => this.drainInOrder(member);
      this.members.forEach(this.enlist);
      this.seal();
    } else this.drainInOrder();
  }

  has(member: Drainable): boolean {
    return this.members.has(member);
  }

  fail(error: unknown, member: Drainable): void {
    const { name = this.name } = member;
    // An `onStop` can outlast the group, and fail when `done` has settled.
    const report = this.hasFinished ? reporterOf({ onError: this.onError }) : this.contain;
    if (report !== undefined) {
      report(error, name);
      return;
    }
    this.hasFailed = true;
    this.failures.add(error);
    this.abort(failed(name, error));
  }

  /** The members have already told failures from cancellations. */
  protected override isFailure(): boolean {
    return true;
  }

  /**
   * Drains one member, or all, as a list in which each inner group stands for its own members.
   * The groups stay open meanwhile, since what is draining may start more work in them.
   */
  private drainInOrder(only?: Drainable): void {
    const shutdown = new Shutdown();
    const opened: TaskGroup[] = [];
    const enlist = (member: Drainable, owner: TaskGroup): void => {
      const isPlain = member instanceof TaskGroup && !member.stopTogether;
      if (isPlain && !member.isDraining) open(member);
      else shutdown.add(member, owner);
    };
    const open = (group: TaskGroup): void => {
      opened.push(group);
      const earlier = group.enlist;
      group.enlist = (member) => {
        earlier?.(member);
        enlist(member, group);
      };
      for (const member of group.members) enlist(member, group);
    };
    if (only === undefined) open(this);
    else enlist(only, this);
    shutdown.run().then(() => {
      for (const group of opened) group.seal();
    });
  }

  private names(): string[] {
    return [...this.members].reverse().flatMap((member) => {
      return member instanceof TaskGroup ? member.names() : quote(member.name ?? 'a member');
    });
  }

  /** A latecomer to a group that was cut short is cancelled like the rest. Otherwise it is a bug. */
  private checkOpen(): void {
    if (!this.hasFinished || this.isCancelled || this.hasFailed || this.enlist !== undefined)
      return;
    throw new ClosedError(
      `The group ${quote(this.name)} has finished. Use keepOpen to let it outlive its members`,
    );
  }
}
