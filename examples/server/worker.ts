import { scryptSync } from 'node:crypto';
import { servePool } from 'ringway/pool';

export const handlers = { hash: (text: string) => scryptSync(text, 'example', 16).toString('hex') };
servePool(handlers);
