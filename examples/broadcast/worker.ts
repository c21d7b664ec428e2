import type { Receiver, Sender } from 'ringway';
import { inherited } from 'ringway/node';

const STATISTICS = { min: Math.min, max: Math.max, sum: (a: number, b: number) => a + b };

const { statistic, readings, reply } = inherited<{
  statistic: keyof typeof STATISTICS;
  readings: Receiver<number>;
  reply: Sender<number>;
}>();

let result = readings.recvSync();
for (const reading of readings.valuesSync()) result = STATISTICS[statistic](result, reading);
reply.sendSync(result);
