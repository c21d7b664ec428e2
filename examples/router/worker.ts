import { serveRouter } from 'ringway/bus';
import { inherited } from 'ringway/node';
import { handlers } from './handlers.js';

serveRouter(handlers, inherited());
