import { servePool } from 'ringway/pool';

export const handlers = { square: (n: number) => n * n };
servePool(handlers);
