import type { NatsConnection } from '@nats-io/nats-core';
import { onAbort } from '../bus/signal.js';

// A reaction to a promise cannot be removed, so each connection gets one, however many tasks use it.
const closures = /* @__PURE__ */ new WeakMap<NatsConnection, AbortSignal>();

/** Runs `reaction` once `connection` has closed. Returns how to call that off. */
export function onClose(connection: NatsConnection, reaction: () => void): () => void {
  let closure = closures.get(connection);
  if (closure === undefined) {
    const controller = new AbortController();
    connection.closed().then(() => controller.abort());
    closure = controller.signal;
    closures.set(connection, closure);
  }
  return onAbort(closure, reaction);
}

/** The error for a closed `connection`. It has a `cause` unless the user closed it. */
export async function closedError(connection: NatsConnection): Promise<Error> {
  const cause = await connection.closed();
  if (!cause) return new Error('The NATS connection is closed');
  return new Error(`The NATS connection is closed: ${cause.message}`, { cause });
}

/**
 * Whether the server answered `roundTrip`, a flush or a drain. The client rejects one when it tries
 * to reconnect, but leaves it pending when the connection closes.
 */
export function isAnswered(connection: NatsConnection, roundTrip: Promise<void>): Promise<boolean> {
  return new Promise((resolve) => {
    const release = onClose(connection, () => resolve(false));
    roundTrip
      .then(
        () => resolve(true),
        () => resolve(false),
      )
      .then(release);
  });
}

/** Resolves once the server answers, the connection closes or `signal` is aborted. */
export async function whenConnected(
  connection: NatsConnection,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted && !connection.isClosed()) {
    if (await isAnswered(connection, connection.flush())) return;
  }
}
