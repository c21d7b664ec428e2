import type { MessagePort, TransferListItem } from 'node:worker_threads';
import { EncodeError } from '../index.js';

/** Posts `[value]`. A refusal is an `EncodeError`, as it would be from a channel. */
export function post(port: MessagePort, value: unknown, transfer: readonly object[] = []): void {
  try {
    port.postMessage([value], transfer as TransferListItem[]);
  } catch (cause) {
    throw new EncodeError(String((cause as Error | undefined)?.message ?? cause), 'value', {
      cause,
    });
  }
}
