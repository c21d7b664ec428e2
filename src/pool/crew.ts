import { Latch } from '../bus/latch.js';
import type { WorkerDiedError } from '../index.js';
import type { Batch } from './batch.js';
import { type Launch, Member } from './member.js';
import type { Scheduler } from './scheduler.js';
import { unlessIdle } from './timer.js';

/** After this many workers in a row have died with no job done, the next waits until there is one. */
const enum Barren {
  Deaths = 3,
}

/** What a crew tells its pool. */
export interface Employer {
  /** Workers cannot be started. */
  fail(error: unknown): void;
  /** A worker has died, and no caller hears of it. */
  unheard(error: WorkerDiedError): void;
}

/** Starts the workers, settles the jobs of one that dies, replaces it, and ends them all. */
export class Crew {
  restarts = 0;
  /** The jobs completed by workers that have gone. */
  private retired = 0;
  private barren = 0;
  private isEnding = false;
  private readonly living = new Latch();

  constructor(
    private readonly size: number,
    private readonly scheduler: Scheduler,
    private readonly launch: Launch,
    private readonly employer: Employer,
  ) {}

  get completed(): number {
    return this.scheduler.members.reduce((sum, member) => sum + member.completed, this.retired);
  }

  /** Throws if the first worker cannot be made. */
  start(): void {
    this.hire();
    this.refill();
    this.restarts = 0;
  }

  /** Starts the workers that are missing. */
  refill(): void {
    try {
      for (; this.scheduler.members.length < this.size && !this.isEnding; this.restarts++)
        this.hire();
    } catch (error) {
      this.employer.fail(error);
    }
  }

  /** From now on no job starts, and each worker ends once it has none running. */
  dismiss(): void {
    this.isEnding = true;
    for (const member of this.scheduler.members) {
      this.scheduler.takeBack(member);
      member.dismiss();
    }
  }

  /** Dismisses the workers, and terminates those that are left after `grace` ms. */
  async end(grace: number): Promise<void> {
    const { members } = this.scheduler;
    this.dismiss();
    const spare = unlessIdle(grace, () => {
      for (const member of members) member.kill();
    });
    await this.living.idle();
    spare();
  }

  private hire(): void {
    const member = new Member(this.launch);
    this.scheduler.members.push(member);
    this.living.enter();
    member.worker.once('exit', (code) => {
      member
        .bury(code)
        .then((death) => this.part(member, death))
        .catch((error) => this.employer.fail(error))
        .finally(() => this.living.leave());
    });
    this.scheduler.listen();
  }

  private part(member: Member, death: WorkerDiedError): void {
    const { scheduler } = this;
    const { queue, members } = scheduler;
    const isTerminated = death.kind === 'terminate';
    // Before the worker leaves the list, so that its jobs fail with all the others.
    if (death.kind === 'load' || !(member.hasLoaded || isTerminated)) this.employer.fail(death);
    scheduler.takeBack(member);
    const running = member.takeRunning();
    members.splice(members.indexOf(member), 1);
    this.retired += member.completed;

    const awaited = running.filter((job) => !job.owner.isOver);
    const again = awaited.filter((job) => runsAgain(job, death));
    let isHeard = again.length < running.length;
    for (const job of awaited) if (!again.includes(job)) job.reject(death);
    queue.restore(again);

    const isBarren =
      !isTerminated && member.completed === 0 && running.every((job) => job.isAwaitingPort);
    this.barren = isBarren ? this.barren + 1 : 0;
    // Workers that never get as far as a job must not be restarted for its sake without end.
    const { first } = queue;
    if (isBarren && first !== undefined && ++first.strikes >= this.size + Barren.Deaths) {
      queue.remove(first);
      first.reject(death);
      isHeard = true;
    }
    if (this.barren < Barren.Deaths || queue.first !== undefined) this.refill();
    scheduler.step();
    if (!isHeard && !this.isEnding) this.employer.unheard(death);
  }
}

/** Whether a job that a dead worker had taken can go back in the queue. Uses up a retry if it needs one. */
function runsAgain(job: Batch, death: WorkerDiedError): boolean {
  if (job.hasYielded || (job.isPosted && job.transfer !== undefined)) return false;
  // A worker that runs out of memory as a value arrives would do so again.
  const hasStarted = !job.isAwaitingPort || (job.isPosted && death.kind === 'memory');
  return !hasStarted || job.deaths++ < job.owner.policy.retries;
}
