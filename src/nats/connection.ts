import type { NatsConnection, PermissionViolationError, Status } from '@nats-io/nats-core';
import { onAbort } from '../bus/signal.js';
import { lull, unlessAborted } from './timing.js';

/** Follows one connection for all its tasks, since the client has no way to remove a listener. */
class Monitor {
  readonly listeners = new Set<(status: Status) => void>();
  readonly closure = new AbortController();
  heard = 0;

  constructor(connection: NatsConnection) {
    connection.closed().then(() => this.closure.abort());
    // A test's stand-in for a connection may have no statuses.
    if ('status' in connection && !connection.isClosed()) this.follow(connection);
  }

  private async follow(connection: NatsConnection): Promise<void> {
    for await (const status of connection.status()) {
      this.heard++;
      for (const listener of this.listeners) listener(status);
    }
  }
}

const monitors = /* @__PURE__ */ new WeakMap<NatsConnection, Monitor>();

function monitorOf(connection: NatsConnection): Monitor {
  const monitor = monitors.get(connection) ?? new Monitor(connection);
  monitors.set(connection, monitor);
  return monitor;
}

/** Runs `reaction` once `connection` has closed. Returns how to call that off. */
export function onClose(connection: NatsConnection, reaction: () => void): () => void {
  return onAbort(monitorOf(connection).closure.signal, reaction);
}

/** Gives `listener` each status of `connection`. Returns how to call that off. */
export function onStatus(
  connection: NatsConnection,
  listener: (status: Status) => void,
): () => void {
  const { listeners } = monitorOf(connection);
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** The error in `status`, if it says that the server has forbidden such an operation. */
export function violationIn(
  status: Status,
  operation: 'publish' | 'subscription',
): PermissionViolationError | undefined {
  const error = status.type === 'error' ? (status.error as PermissionViolationError) : undefined;
  return error?.operation === operation ? error : undefined;
}

/** The error for a closed `connection`. It has a `cause` unless the user closed it. */
export async function closedError(connection: NatsConnection): Promise<Error> {
  const cause = await connection.closed();
  if (!cause) return new Error('The NATS connection is closed');
  return new Error(`The NATS connection is closed: ${cause.message}`, { cause });
}

/**
 * Whether the server answered `roundTrip`, a flush or a drain. The client rejects one when it tries
 * to reconnect, but leaves it pending when the connection closes. By the time this resolves, the
 * listeners have had every error that the server sent before its answer.
 */
export async function isAnswered(
  connection: NatsConnection,
  roundTrip: Promise<void>,
): Promise<boolean> {
  const monitor = monitorOf(connection);
  const answer = roundTrip.then(
    () => true,
    () => false,
  );
  if (!(await unlessAborted(answer, monitor.closure.signal))) return false;
  await lull(() => monitor.heard);
  return true;
}

/** Resolves once the server answers, the connection closes or `signal` is aborted. */
export async function whenConnected(
  connection: NatsConnection,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted && !connection.isClosed()) {
    if (await unlessAborted(isAnswered(connection, connection.flush()), signal)) return;
  }
}
