/** Beyond this delay, `setTimeout` fires at once. */
export const MAX_DELAY_MS = 0x7fffffff;

/** A `setTimeout` for a delay of any length. */
export class Timer {
  private id: ReturnType<typeof setTimeout> | undefined;

  constructor(
    ms: number,
    private readonly fire: () => void,
  ) {
    this.start(ms);
  }

  clear(): void {
    clearTimeout(this.id);
  }

  private start(ms: number): void {
    if (ms <= MAX_DELAY_MS) this.id = setTimeout(this.fire, ms);
    else this.id = setTimeout(() => this.start(ms - MAX_DELAY_MS), MAX_DELAY_MS);
  }
}
