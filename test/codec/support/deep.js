// Sends the deepest value of one kind before any code is optimised. Usage: node deep.js KIND

import { codec } from 'ringway';
import { roundTrip } from './bytes.js';

class Link {
  constructor(inner) {
    this.inner = inner;
  }
}

const wrap = {
  array: (inner) => [inner],
  sparse: (inner) => Object.assign([], { 1: inner }),
  record: (inner) => ({ inner }),
  instance: (inner) => new Link(inner),
  dictionary: (inner) => ({ ['k'.repeat(200)]: inner }),
  map: (inner) => new Map([[0, inner]]),
  error: (cause) => new Error('', { cause }),
}[process.argv[2]];

const value = Array.from({ length: 1000 }).reduce((inner) => wrap(inner), 0);
console.log(typeof roundTrip(codec.any, value));
