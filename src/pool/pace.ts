export const enum Micros {
  /** A batch is sized to take this long: enough to hide what it costs to send. */
  Batch = 2500,
  /** A busy worker is sent up to this much work, so that it need not wait for the pool. */
  Backlog = 12_000,
  /** The same for single jobs, whose callers care how soon they start. */
  CallBacklog = 3000,
  /** Less work than this is not worth waking a thread for at once. */
  Quick = 200,
}

export const enum Most {
  Batch = 1024,
}

/** How long a handler's jobs take, judged by the latest. Until one has been timed, they are long. */
export class Pace {
  micros: number = Micros.Backlog;
  private isKnown = false;

  /** How many jobs to send in one message. */
  get batchSize(): number {
    return Math.max(1, Math.min(Most.Batch, Math.floor(Micros.Batch / this.micros)));
  }

  get isQuick(): boolean {
    return this.micros < Micros.Quick / 4;
  }

  record(micros: number): void {
    // One slow job may only be a worker that lost its core for a moment.
    const believed = Math.min(micros, 4 * this.micros + 10, 2 * Micros.Backlog);
    this.micros = this.isKnown ? (this.micros + believed) / 2 : believed;
    this.isKnown = true;
  }

  /** A batch has taken far longer than it was sized to. */
  overran(): void {
    this.micros = Math.max(this.micros, Micros.Batch);
  }
}
