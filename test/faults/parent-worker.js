import { inherited, spawn } from 'ringway/node';
import { WORKER } from './support.js';

spawn(WORKER, { handle: inherited().handle, send: ['from the grandchild'], ending: 'stall' });
