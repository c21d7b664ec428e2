import { inherited } from 'ringway/node';

const { results, once, stream } = inherited();
results.sendSync({ id: once, result: 'once' });
for (let result = 0; result < 100; result++) results.sendSync({ id: stream, result });
results.sendSync({ id: once, result: 'again' });
