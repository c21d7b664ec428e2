import { test } from 'vitest';
import { seedFor } from '../support/seed.js';
import { cases } from './cases/index.js';

const seed = seedFor('pool');

for (const [name, run] of cases) test(name, () => run(seed));
