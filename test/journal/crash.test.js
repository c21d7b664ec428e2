import { writeFileSync } from 'node:fs';
import { mpsc } from 'ringway';
import { replay } from 'ringway/journal';
import { expect, test } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { newPath, range, read, startWriter, write } from './support.js';

test('writers killed at random leave every record, once, to a follower and to a replay', async () => {
  const below = random(seedFor('journal crash'));
  const path = newPath();
  writeFileSync(path, '');
  const [tx, rx] = mpsc.bounded(16);
  const follower = replay(path, tx, { follow: true });
  const seen = [];
  for (let round = 0; round < 6; round++) {
    const writer = startWriter('count', path);
    await writer.message;
    for (let wanted = below(80); wanted > 0; wanted--) seen.push((await rx.recv()).n);
    await writer.kill();
  }
  await write(path, [{ n: 'last' }]);
  while (seen.at(-1) !== 'last') seen.push((await rx.recv()).n);
  follower.cancel();
  await follower.done;
  expect(seen).toEqual([...range(seen.length - 1), 'last']);
  expect((await read(path)).map(({ n }) => n)).toEqual(seen);
});
