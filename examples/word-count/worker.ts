import type { Receiver, Sender } from 'ringway';
import { inherited } from 'ringway/node';
import { Counter, type Counts } from './counter.js';

const { lines, result } = inherited<{ lines: Receiver<string>; result: Sender<Counts> }>();
const counter = new Counter();

// Ends when the sender has closed and every line has been taken.
for (const line of lines.valuesSync()) counter.add(line);
result.sendSync(counter.result());
