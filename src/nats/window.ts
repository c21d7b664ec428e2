const enum Bytes {
  Min = 32 * 1024,
  Max = 8 * 1024 * 1024,
}

/** What a window knows of a message. */
export interface Load {
  readonly bytes: number;
  /** The bytes that were on their way once this message had joined them, or 0 if it is not. */
  ahead: number;
  sentAt: number;
}

/**
 * Limits the bytes on their way to the server to what the link carries in `patience` milliseconds.
 * More would only wait in the socket, where they time out and hold up the connection's other users.
 */
export class Window {
  private size: number = Bytes.Min;
  private used = 0;

  constructor(private readonly patience: number) {}

  /** Whether one more message may go, however large. */
  get isOpen(): boolean {
    return this.used < this.size;
  }

  enter(load: Load): void {
    this.used += load.bytes;
    load.ahead = this.used;
  }

  leave(load: Load): void {
    if (load.ahead > 0) this.used -= load.bytes;
    load.ahead = 0;
  }

  /** Takes note of a confirmation. A window that is in use and quick doubles with each round trip. */
  learn({ bytes, ahead, sentAt }: Load, now: number): void {
    const delay = now - sentAt;
    if (delay > this.patience) {
      this.size = Math.max(Math.min(this.size, (ahead * this.patience) / delay), Bytes.Min);
    } else if (2 * ahead >= this.size && 2 * delay < this.patience) {
      this.size = Math.min(this.size + bytes, Bytes.Max);
    }
  }

  /** Starts again from the least, after a message timed out or the server asked for fewer. */
  collapse(): void {
    this.size = Bytes.Min;
  }
}
