import { WorkerDiedError } from '../core/errors.js';
import { isHeldBelow, revoke, type Token, type TokenData } from '../shared/ownership/token.js';

/**
 * Closes what a worker that has ended held through `token`. A clean end is none for the workers under
 * it. `isBelow` says that the token's own holder was one of those.
 */
export function closeAfter(
  token: TokenData,
  reason: WorkerDiedError | undefined,
  isBelow = false,
): void {
  const isCutShort = reason === undefined && (isBelow || isHeldBelow(token));
  revoke(
    token as unknown as Token,
    isCutShort
      ? new WorkerDiedError('The worker that started it exited', { kind: 'terminate', exitCode: 1 })
      : reason,
  );
}
