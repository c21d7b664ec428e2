// No handler knows where its messages come from, where they go or which thread it is on.
import type { RouterContext } from 'ringway/bus';

interface Reading {
  sensor: string;
  degrees: number;
}

const totals = new Map<string, { sum: number; count: number }>();

export const handlers = {
  parser: {
    line(text: string, { send }: RouterContext<{ reading: Reading }>) {
      const [sensor, degrees] = text.split('=');
      if (Number.isNaN(Number(degrees))) throw new SyntaxError(`Not a reading: ${text}`);
      send('reading', { sensor, degrees: Number(degrees) });
    },
  },
  averager: {
    reading({ sensor, degrees }: Reading, { send }: RouterContext<{ notice: string }>) {
      const { sum, count } = totals.get(sensor) ?? { sum: 0, count: 0 };
      totals.set(sensor, { sum: sum + degrees, count: count + 1 });
      send('notice', `${sensor} averages ${(sum + degrees) / (count + 1)}`);
    },
  },
  alarm: {
    reading({ sensor, degrees }: Reading, { send }: RouterContext<{ notice: string }>) {
      if (degrees > 90) send('notice', `${sensor} is too hot at ${degrees}`);
    },
  },
  printer: {
    notice: (text: string) => console.log(text),
  },
};
