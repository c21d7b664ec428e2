import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The path of `nats-server`. Debian's is in /usr/sbin, which is not on every user's PATH. */
export function findServer() {
  const { NATS_SERVER, PATH = '' } = process.env;
  const folders = [...PATH.split(delimiter), '/usr/sbin'];
  const places = NATS_SERVER ? [NATS_SERVER] : folders.map((folder) => join(folder, 'nats-server'));
  const found = places.find((place) => existsSync(place));
  if (found !== undefined) return found;
  throw new Error(
    'These tests need nats-server. Install it (apt-get install nats-server), or set NATS_SERVER to its path',
  );
}

export function setup() {
  findServer();
}
