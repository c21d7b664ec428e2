import { describeError, MessageTooLargeError, type Sender } from '../../index.js';
import type { Failure } from './types.js';

const enum Bytes {
  Most = 65536,
  Least = 256,
}

/** Sends `error`, from the message `name`, in as much detail as the channel has room for. */
export async function sendFailure(
  tx: Sender<Failure>,
  { id, name }: { id: number; name: string },
  error: unknown,
): Promise<void> {
  for (let maxBytes = Bytes.Most; ; maxBytes /= 2) {
    try {
      return await tx.send({ id, name, error: describeError(error, { maxBytes }) });
    } catch (refusal) {
      if (!(refusal instanceof MessageTooLargeError) || maxBytes <= Bytes.Least) throw refusal;
    }
  }
}
