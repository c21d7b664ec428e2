import { inherited } from 'ringway/node';
import { Counter } from './counter.js';

const { lines, result } = inherited();
const counter = new Counter();

// Ends when the sender has closed and every line has been taken.
for (const line of lines.valuesSync()) counter.add(line);
result.sendSync(counter.result());
