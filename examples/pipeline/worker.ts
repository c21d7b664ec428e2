import { servePool } from 'ringway/pool';
import { maskLine } from './mask.js';

export const handlers = { maskLine };
servePool(handlers);
