import type { Receiver } from '../index.js';

/**
 * Seals the channel that a stopping task reads, and says whether it did. A channel that is to stay open
 * is left alone, and so is one that can have other receivers, since sealing would end it for them too.
 */
export function sealForStop(rx: Receiver<unknown>, preventClose: boolean | undefined): boolean {
  if (preventClose || 'clone' in rx) return false;
  rx.seal();
  return true;
}
