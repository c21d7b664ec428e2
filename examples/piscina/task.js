import { attach } from 'ringway';

export default function factorise({ token, number }) {
  const factors = attach(token);
  for (let factor = 2, rest = number; rest > 1; factor++) {
    for (; rest % factor === 0; rest /= factor) factors.sendSync(factor);
  }
  factors.close();
}
