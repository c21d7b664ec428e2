import { attach, type Sender, type Token } from 'ringway';

addEventListener('message', ({ data }: MessageEvent<Token<Sender<number>>>) => {
  const tx = attach(data);
  for (let n = 1; n <= 100; n++) tx.sendSync(n * n);
  tx.close();
});
