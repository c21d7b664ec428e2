import type { Operation } from './operation.js';

/** How far the other side of a meeting has come. */
export const enum Presence {
  Absent,
  /** A `select` is waiting here, but is committed elsewhere. */
  Interested,
  /** An exchange can be completed now, or the channel is closed. */
  Ready,
}

/**
 * The part of the queue contract that only a rendezvous between threads needs. It has no buffer, so
 * a waiting call must stand: make a commitment that another thread can complete on its own.
 */
export interface Meeting {
  /** Commits to give `value`, or to take one. False if that is not possible yet. */
  stand(value: unknown): boolean;
  /** Whether a partner has completed the commitment. */
  isMet(): boolean;
  /** Ends the commitment. True if a partner had completed it. */
  withdraw(): boolean;
  /** Shows partners that a `select` is waiting, or no longer is. */
  showInterest(shown: boolean): void;
  /** The furthest that any partner has come, not counting the caller's `own` meetings. */
  partner(own: readonly Meeting[]): Presence;
}

/**
 * The commitment of one call. A `select` may wait at several meetings but stands at only one, and
 * withdraws before it tries anything else, so that two arms can never both take effect.
 */
export class Commitment {
  private standing: Operation | null = null;
  private readonly interested = new Set<Meeting>();
  private readonly meetings: Meeting[];

  /** Each of `operations` has a meeting. */
  constructor(private readonly operations: Operation[]) {
    this.meetings = operations.map(meetingOf);
  }

  /** Whether nothing has happened that calls for `operation` to be tried. */
  isQuiet(operation: Operation): boolean {
    const { standing } = this;
    if (standing === null || !operation.handle.meeting || meetingOf(standing).isMet()) return false;
    const presence = this.presence(standing);
    const isUnshown = (each: Operation): boolean =>
      this.operations.length > 1 && !this.interested.has(meetingOf(each));
    return (
      presence !== Presence.Ready &&
      !this.candidates().some((each) => isUnshown(each) || this.presence(each) > presence)
    );
  }

  /** Stands where a partner has come furthest. Returns the operation that fails to, with why. */
  stand(): [Operation, unknown] | undefined {
    const candidates = this.candidates();
    let best = candidates[0];
    if (best === undefined) return;
    if (this.operations.length > 1) {
      for (const each of candidates) {
        this.interested.add(meetingOf(each));
        meetingOf(each).showInterest(true);
        if (this.presence(each) > this.presence(best)) best = each;
      }
    }
    try {
      if (meetingOf(best).stand(best.offered)) this.standing = best;
    } catch (error) {
      return [best, error];
    }
  }

  /** Ends the commitment. Returns its operation if a partner had completed it. */
  withdraw(): Operation | undefined {
    const { standing } = this;
    const isMet = standing !== null && meetingOf(standing).withdraw();
    this.standing = null;
    if (!isMet) return;
    standing.met();
    return standing;
  }

  end(): void {
    this.withdraw();
    for (const meeting of this.interested) meeting.showInterest(false);
  }

  private candidates(): Operation[] {
    return this.operations.filter((each) => each.line.first === each);
  }

  private presence(operation: Operation): Presence {
    return meetingOf(operation).partner(this.meetings);
  }
}

function meetingOf(operation: Operation): Meeting {
  return operation.handle.meeting as Meeting;
}
