// Lets exactly one of several real threads run at a time. All its state is in shared memory, and
// the running thread makes each decision, so a step that changes nothing costs no thread switch.
//
// A schedule is a list of departures, `[step, thread]` or `[step, KILL]`, from the default: go on
// with the running thread, or else with the lowest-numbered one that can run.

const { add, load, notify, store, wait } = Atomics;

export const KILL = -1;
export const MAX_THREADS = 3;
const MAX_STEPS = 3000;

export const Outcome = { running: 0, finished: 1, deadlock: 2, livelock: 3 };
const Status = { runnable: 0, asleep: 1, finished: 2 };

const OUTCOME = 0;
const STEP = 1;
const ARRIVED = 2;
const VICTIM_STOPPED = 3;
const TURN = 4;
const STATUS = TURN + MAX_THREADS;
/** Each thread has a few places for the addresses it waits on. A notify clears them. */
const WAITS = STATUS + MAX_THREADS;
const WAITS_EACH = 8;
/** For each step: who could run, who did, and whether choosing another would be a preemption. */
const TRACE = WAITS + MAX_THREADS * WAITS_EACH;

export function createState() {
  return new Int32Array(new SharedArrayBuffer(4 * (TRACE + MAX_STEPS)));
}

export function resetState(state) {
  state.fill(0, 0, TRACE);
}

export function readRun(state) {
  const steps = Array.from(state.subarray(TRACE, TRACE + state[STEP]), (word) => ({
    runnable: word & 0xff,
    chosen: (word >> 8) & 0xff,
    isPreemptive: word >> 16 === 1,
  }));
  return { outcome: state[OUTCOME], steps };
}

/** One thread's part in one run. */
export class Scheduler {
  constructor(state, me, threads, schedule, onKill) {
    Object.assign(this, { state, me, threads, onKill });
    this.departures = new Map(schedule);
  }

  get isOver() {
    return load(this.state, OUTCOME) !== Outcome.running;
  }

  get hasVictimStopped() {
    return this.state[VICTIM_STOPPED] === 1;
  }

  /** Waits until the threads before this one have begun. Setting up writes shared memory too. */
  awaitSetUp() {
    for (let arrived = 0; arrived < this.me; arrived = load(this.state, ARRIVED))
      wait(this.state, ARRIVED, arrived);
  }

  /** Waits for the other threads, and then for this one's first turn. */
  begin() {
    const isLast = add(this.state, ARRIVED, 1) === this.threads - 1;
    notify(this.state, ARRIVED);
    if (isLast) this.decide(-1, false);
    else this.awaitTurn();
  }

  /** A point at which the running thread may be preempted or killed. */
  step() {
    this.decide(this.me, true);
  }

  /** Lets any thread go next, at no cost in preemptions. */
  yield() {
    this.decide(this.me, false);
  }

  /** Gives up the processor until a notify. */
  sleep() {
    this.state[STATUS + this.me] = Status.asleep;
    this.yield();
  }

  finish() {
    this.state[STATUS + this.me] = Status.finished;
    this.yield();
  }

  /** Finishes the thread that was killed, and lets sleepers with a timeout go on. */
  stopVictim() {
    this.state[VICTIM_STOPPED] = 1;
    for (let status = STATUS; status < STATUS + this.threads; status++) {
      if (this.state[status] === Status.asleep) this.state[status] = Status.runnable;
    }
    this.finish();
  }

  /** Starts waiting on `address`. Returns a function that says whether it has been notified. */
  register(address) {
    const first = WAITS + this.me * WAITS_EACH;
    const place = first + this.state.subarray(first, first + WAITS_EACH).indexOf(0);
    if (place < first) throw new Error('waitAsync registrations are piling up');
    this.state[place] = address;
    return {
      isNotified: () => this.state[place] === -1,
      end: () => {
        this.state[place] = 0;
      },
    };
  }

  notify(address) {
    for (let place = WAITS; place < TRACE; place++) {
      if (this.state[place] !== address) continue;
      this.state[place] = -1;
      const status = STATUS + Math.floor((place - WAITS) / WAITS_EACH);
      if (this.state[status] === Status.asleep) this.state[status] = Status.runnable;
    }
  }

  decide(running, isPreemptive) {
    const { state } = this;
    if (this.isOver) return;
    const statuses = state.subarray(STATUS, STATUS + this.threads);
    const runnable = statuses.reduce((set, s, i) => set | (s === Status.runnable ? 1 << i : 0), 0);
    if (runnable === 0) {
      this.end(statuses.includes(Status.asleep) ? Outcome.deadlock : Outcome.finished);
      return;
    }
    if (state[STEP] === MAX_STEPS) {
      this.end(Outcome.livelock);
      return;
    }
    const step = state[STEP]++;
    const departure = this.departures.get(step);
    const usual =
      running >= 0 && runnable & (1 << running) ? running : statuses.indexOf(Status.runnable);
    const chosen = departure === undefined || departure === KILL ? usual : departure;
    state[TRACE + step] = runnable | (chosen << 8) | (isPreemptive ? 1 << 16 : 0);
    if (departure === KILL) this.onKill();
    if (chosen === this.me) return;
    store(state, TURN + chosen, 1);
    notify(state, TURN + chosen);
    this.awaitTurn();
  }

  awaitTurn() {
    while (load(this.state, TURN + this.me) === 0) wait(this.state, TURN + this.me, 0);
    store(this.state, TURN + this.me, 0);
  }

  end(outcome) {
    store(this.state, OUTCOME, outcome);
    for (let thread = 0; thread < this.threads; thread++) {
      store(this.state, TURN + thread, 1);
      notify(this.state, TURN + thread);
    }
  }
}
