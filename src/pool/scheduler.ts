import { afterTurn } from '../core/turn.js';
import { type Cloneable, codec, mpsc, type Receiver, type Sender } from '../index.js';
import { type Batch, BatchList, type Owner } from './batch.js';
import type { Member } from './member.js';
import { Micros, Pace } from './pace.js';
import { Notice } from './protocol.js';
import { unlessIdle } from './timer.js';

const enum Watch {
  /** How often workers are looked at while a job waits behind another. */
  TickMs = 5,
  /** A job that has not started after this many ticks is taken back. */
  Patience = 2,
  /** The same for a batch, which costs more to send again, while no other worker is free. */
  BatchPatience = 10,
}

/** Names come from callers, who may make them up without end. */
const enum Known {
  Names = 1024,
}

/**
 * Gives jobs to workers, first come, first served. A job goes to a free worker if there is one. If
 * not, it may wait at a worker whose jobs are quick, and is taken back should one of them prove long.
 */
export class Scheduler {
  readonly queue = new BatchList();
  readonly members: Member[] = [];
  /** Each worker gets a clone. */
  readonly bell: Sender<number> & Cloneable;
  private readonly rings: Receiver<number>;
  private readonly paces = new Map<string, Pace>();
  private isListening = false;
  private isDispatching = false;
  private isWatching = false;
  /** How many microseconds of quick jobs wait in the queue for others to go with. */
  private gathered = 0;
  private isDispatchDue = false;
  private ticks = 0;

  constructor(
    private readonly concurrency: number,
    /** Hears that jobs may have started or ended. */
    private readonly onProgress: () => void,
    private readonly onFailure: (error: unknown) => void,
  ) {
    // The most that a channel allows: on Deno, a worker that was killed keeps its place while it is busy.
    [this.bell, this.rings] = mpsc.shared(1, { codec: codec.u8, handles: 1024 });
  }

  /** How many jobs wait for a worker. One that a free worker has does not: nothing tells of its start. */
  get queued(): number {
    return this.members.reduce(
      (sum, { unstarted, load }) => sum + Math.min(unstarted, Math.max(load - this.concurrency, 0)),
      this.queue.jobs,
    );
  }

  /** Whether the only jobs left are ones that nobody waits for. */
  get isDrained(): boolean {
    const isBusy =
      this.queue.first !== undefined || this.members.some((member) => member.awaited > 0);
    return !isBusy && this.batches().every((batch) => batch.isAbandoned);
  }

  paceOf(name: string): Pace {
    let pace = this.paces.get(name);
    if (pace === undefined) {
      if (this.paces.size === Known.Names) this.paces.clear();
      pace = new Pace();
      this.paces.set(name, pace);
    }
    return pace;
  }

  /** A lone job or a long one is sent now. Quick ones in a busy pool go together, to share a wake-up. */
  submit(batch: Batch): void {
    const { pace } = batch;
    this.queue.push(batch);
    this.gathered += pace.micros * batch.values.length;
    if (!this.isListening || !pace.isQuick || this.gathered >= Micros.Quick / 2) {
      this.dispatch();
    } else if (!this.isDispatchDue) {
      this.isDispatchDue = true;
      afterTurn(this.dispatchGathered);
    }
    this.listen();
  }

  /** Cancels batches whose owner is over. Jobs that have not started never will. */
  withdraw(batches: Batch[], isTimeout = false): void {
    for (const batch of batches) {
      const { member } = batch;
      if (member !== undefined && batch.id + batch.values.length > member.next)
        this.takeBack(member);
      if (batch.list === this.queue) this.queue.remove(batch);
      else this.abandon(batch, isTimeout);
    }
    this.step();
  }

  /** Lets a stream run further ahead of its reader. */
  credit(batch: Batch): void {
    const { member } = batch;
    if (member === undefined) return;
    member.notify(batch, Notice.Credit);
    // It may get in ahead of a job that was sent during its pause.
    if (member.load > 1) this.watch();
    this.listen();
  }

  /** Every batch that has not ended, of `owner` or of anyone. */
  batches(owner?: Owner): Batch[] {
    const all = this.members
      .flatMap((member) => member.batches.toArray())
      .concat(this.queue.toArray());
    return owner === undefined ? all : all.filter((batch) => batch.owner === owner);
  }

  /** Puts the jobs that `member` has not started back at the front of the queue. */
  takeBack(member: Member): Batch[] {
    const taken = member.takeBack().filter((batch) => !batch.owner.isOver);
    this.queue.restore(taken);
    return taken;
  }

  /** Acts on every reply, and sends what can be sent. */
  step(): void {
    this.drain();
    this.dispatch();
    this.listen();
    this.onProgress();
  }

  /** Waits for replies, which keeps the process alive, for as long as anyone waits for them. */
  listen(): void {
    if (this.isListening === this.isAwaited()) return;
    if (this.isListening) {
      // Ends a wait that nobody needs any more.
      this.bell.trySend(0);
    } else {
      this.isListening = true;
      this.rings.recv().then(this.onRing, this.onFailure);
    }
  }

  private readonly onRing = (): void => {
    this.isListening = false;
    this.step();
  };

  private drain(): void {
    try {
      for (const member of this.members) member.drain();
    } catch (error) {
      this.onFailure(error);
    }
  }

  /** Cancels the running jobs of `batch`, and ends their worker if they go on for `killAfter`. */
  private abandon(batch: Batch, isTimeout: boolean): void {
    const { member } = batch;
    if (member === undefined || batch.isAbandoned) return;
    member.abandon(batch, isTimeout);
    const { killAfter } = batch.owner.policy;
    if (killAfter === Infinity) return;
    batch.spare = unlessIdle(killAfter, () => {
      // First, or the job could end and another start before the worker is gone.
      this.takeBack(member);
      this.drain();
      // A paused stream has ignored nothing, and its worker may be busy with another's job.
      if (batch.member === member && !batch.isPaused) member.kill();
      this.step();
    });
  }

  private isAwaited(): boolean {
    if (this.queue.first !== undefined) return true;
    for (const member of this.members) if (member.awaited > 0 || !member.hasLoaded) return true;
    return false;
  }

  private readonly dispatchGathered = (): void => {
    this.isDispatchDue = false;
    this.step();
  };

  private dispatch(): void {
    // A getter on a value that is being sent may use the pool.
    if (this.isDispatching) return;
    this.isDispatching = true;
    this.gathered = 0;
    try {
      for (let batch = this.queue.first; batch !== undefined; batch = this.queue.first) {
        const member = this.choose(batch);
        if (member === undefined) return;
        this.queue.remove(batch);
        this.send(batch, member);
      }
    } finally {
      this.isDispatching = false;
    }
  }

  private choose({ pace, values }: Batch): Member | undefined {
    const isQuick = pace.isQuick && values.length === 1;
    const most = values.length === 1 ? Micros.CallBacklog : Micros.Backlog;
    let free: Member | undefined;
    let soonest: Member | undefined;
    for (const member of this.members) {
      if (!member.isReady || member.isFull) continue;
      // A paused stream adds no load, but it cannot move away from a long job.
      if (member.batches.first === undefined) return member;
      // For one worker to do a few quick jobs takes less time than to wake another.
      if (isQuick && member.backlog < Micros.Quick) return member;
      if (member.load < (free?.load ?? this.concurrency)) free = member;
      if (member.backlog < (soonest?.backlog ?? most)) soonest = member;
    }
    return free ?? soonest;
  }

  private send(batch: Batch, member: Member): void {
    const { queue } = this;
    if (batch.values.length > 1) {
      const size = batch.pace.batchSize;
      // Not for a small excess, or each change of pace would leave a scrap.
      if (batch.values.length >= 2 * size) queue.restore([batch.split(size)]);
    }
    let isSent = false;
    try {
      isSent = member.send(batch);
    } catch (error) {
      if (batch.values.length === 1) {
        batch.reject(error);
        return;
      }
      // The ring refuses one of the values, or all of them together.
      queue.restore([batch.split(batch.values.length >> 1)]);
    }
    batch.sentAt = this.ticks;
    if (!isSent) queue.restore([batch]);
    if (batch.owner.isOver) this.withdraw([batch]);
    if (member.load > 1 || member.isFull) this.watch();
  }

  private watch(): void {
    if (this.isWatching) return;
    this.isWatching = true;
    unlessIdle(Watch.TickMs, this.tick);
  }

  /** Also collects the replies from before a long job, for which its worker has not rung. */
  private readonly tick = (): void => {
    this.isWatching = false;
    this.ticks++;
    const isAnyFree = this.members.some(({ isReady, load }) => isReady && load < this.concurrency);
    for (const member of this.members) {
      const { waiting } = member;
      if (waiting !== undefined || member.isFull) this.watch();
      member.isFull = false;
      if (waiting === undefined) continue;
      const patience =
        isAnyFree || waiting.values.length === 1 ? Watch.Patience : Watch.BatchPatience;
      // It doubles, or a value that is slow to decode could be taken back for ever.
      if (this.ticks - waiting.sentAt < patience * 2 ** waiting.returns) continue;
      if (waiting.id < member.next) waiting.pace.overran();
      else waiting.returns++;
      this.takeBack(member);
    }
    this.step();
  };
}
