// These use only `node:assert`, so that every runtime can run them.
import { calls } from './calls.js';
import { cancelling } from './cancelling.js';
import { deaths } from './deaths.js';
import { ending } from './ending.js';
import { maps } from './maps.js';
import { streams } from './streams.js';
import { values } from './values.js';

/** Every case, as `[name, run]`. `run` takes a seed. */
export const cases = Object.entries({
  calls,
  values,
  maps,
  streams,
  cancelling,
  deaths,
  ending,
}).flatMap(([group, all]) => Object.entries(all).map(([name, run]) => [`${group}: ${name}`, run]));
