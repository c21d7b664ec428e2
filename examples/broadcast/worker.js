import { inherited } from 'ringway/node';

const { statistic, readings, reply } = inherited();
const combine = { min: Math.min, max: Math.max, sum: (a, b) => a + b }[statistic];

let result = readings.recvSync();
for (const reading of readings.valuesSync()) result = combine(result, reading);
reply.sendSync(result);
