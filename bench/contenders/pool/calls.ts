// Calls to a pool, whose workers return their argument.
import type { With } from '../../types.js';
import { calling } from '../calls.js';
import { POOLS } from './start.js';

export async function calls(options: With<'inFlight' | 'pool'>) {
  const run = await POOLS[options.pool](options);
  return calling(options, (value) => run('echo', value as string));
}
