import { attach, type Sender, type Token } from 'ringway';

export interface Task {
  token: Token<Sender<number>>;
  number: number;
}

export default function factorise({ token, number }: Task) {
  const factors = attach(token);
  for (let factor = 2, rest = number; rest > 1; factor++) {
    for (; rest % factor === 0; rest /= factor) factors.sendSync(factor);
  }
  factors.close();
}
