import { serveRouter } from 'ringway/bus';
import { inherited } from 'ringway/node';
import { cashier, money } from './money.js';

serveRouter({ cashier }, inherited(), { codec: { price: money } });
