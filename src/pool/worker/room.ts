/** Counts the jobs that are running, up to a limit. Those that wait are let in first come, first served. */
export class Room {
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly limit: number) {}

  /** Returns a promise only if it has to wait. */
  enter(): Promise<void> | undefined {
    if (this.running >= this.limit) return new Promise((resolve) => this.waiting.push(resolve));
    this.running++;
    return undefined;
  }

  /** Enters even if the room is full. */
  barge(): void {
    this.running++;
  }

  leave(): void {
    if (this.waiting.length > 0 && this.running <= this.limit) this.waiting.shift()?.();
    else this.running--;
  }
}
