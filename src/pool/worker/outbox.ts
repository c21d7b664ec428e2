import { describeError } from '../../index.js';
import { post } from '../port.js';
import { type Reply, Say, type WorkerEnds } from '../protocol.js';

/** A worker's replies, and the values that it asks for by the port. */
export class Outbox {
  /** The pool answers in the order in which it is asked. */
  private readonly asking: ((answer: unknown[] | Error) => void)[] = [];

  /** There are replies that the bell has not been rung for. */
  private isOwing = false;

  constructor(private readonly ends: WorkerEnds) {
    const answer = (message: unknown[] | Error) => this.asking.shift()?.(message);
    ends.port.on('message', answer).on('messageerror', answer);
  }

  /** Wakes the pool. If the bell is full, the pool has yet to hear it, and will see these replies too. */
  ring(): void {
    if (this.isOwing) this.ends.bell.trySend(0);
    this.isOwing = false;
  }

  /** Says something that has no value, and rings. */
  tell(say: Say, id: number): void {
    this.put({ say, id, at: 0, nanos: 0, value: undefined });
    this.ring();
  }

  /** Gets the value of request `id`, as `[value]`, or `[]` if the job is dropped. */
  async ask(id: number): Promise<unknown[]> {
    const answer = await new Promise<unknown[] | Error>((resolve) => {
      this.asking.push(resolve);
      this.tell(Say.Wants, id);
    });
    if (Array.isArray(answer)) return answer;
    throw answer;
  }

  /** Sends a value by the ring, or else by the port. Throws if neither takes it. */
  send(say: Say, id: number, at: number, nanos: number, value: unknown, moving?: object[]): void {
    if (moving === undefined) {
      try {
        this.put({ say, id, at, nanos, value });
        return;
      } catch {
        // It is too large, or holds something that only a port carries.
      }
    }
    if (/Generator\]$/.test(Object.prototype.toString.call(value))) {
      throw new TypeError('The handler gave a generator, which only stream() can read');
    }
    post(this.ends.port, value, moving);
    this.put({ say: say | Say.ByPort, id, at, nanos, value: undefined });
  }

  /** Sends a job's outcome, or else the reason why it cannot be sent. */
  end(say: Say, id: number, at: number, nanos: number, outcome: unknown, moving?: object[]): void {
    try {
      if (say === Say.Returned) this.send(say, id, at, nanos, outcome, moving);
      else this.send(say, id, at, nanos, describeError(outcome));
    } catch (error) {
      this.send(Say.Threw, id, at, nanos, describeError(error));
    }
  }

  private put(reply: Reply): void {
    const { replies, bell } = this.ends;
    if (!replies.trySend(reply)) {
      // Blocks, so that no job starts while an outcome is only in this thread's memory.
      bell.trySend(0);
      replies.sendSync(reply);
    }
    this.isOwing = true;
  }
}
