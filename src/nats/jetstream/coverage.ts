import type { JetStreamClient } from '@nats-io/jetstream';
import { streamsFor } from './lookup.js';

const enum Limit {
  Subjects = 4096,
}

/**
 * What a publisher knows of which subjects are stored. A mapped or imported subject is in no list of
 * streams, so the list only helps to explain a publish that has gone unanswered.
 */
export class Coverage {
  private readonly stored = new Set<string>();
  private readonly lookups = new Map<string, Promise<boolean>>();
  private mayList = true;

  constructor(private readonly client: JetStreamClient) {}

  /** Whether any message has been stored. */
  get isAny(): boolean {
    return this.stored.size > 0;
  }

  /** Notes that a message on `subject` has been stored. */
  add(subject: string): void {
    if (this.stored.size === Limit.Subjects && !this.has(subject)) this.stored.clear();
    this.stored.add(subject);
  }

  has(subject: string): boolean {
    return this.stored.has(subject);
  }

  /** Whether nothing was stored on `subject`, and the server says that no stream lists it. */
  async excludes(subject: string): Promise<boolean> {
    if (this.has(subject) || !this.mayList) return false;
    const lookup = this.lookups.get(subject) ?? this.isUnlisted(subject);
    this.lookups.set(subject, lookup);
    return (await lookup) && !this.has(subject);
  }

  private async isUnlisted(subject: string): Promise<boolean> {
    try {
      return (await streamsFor(this.client, subject)).length === 0;
    } catch (error) {
      const cause = (error as Error).cause as Error | undefined;
      if (cause?.name === 'PermissionViolationError') this.mayList = false;
      return false;
    } finally {
      this.lookups.delete(subject);
    }
  }
}
