import type { Sender } from 'ringway';
import { inherited } from 'ringway/node';

const { tx } = inherited<{ tx: Sender<number> }>();
for (let n = 1; n <= 100; n++) tx.sendSync(n * n);
