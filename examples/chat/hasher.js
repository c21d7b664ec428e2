// The heavy step, on a worker so that the chat goes on meanwhile.
import { scryptSync } from 'node:crypto';
import { serve } from 'ringway/bus';
import { inherited } from 'ringway/node';

const { requests, replies } = inherited();
serve({ hash: (text) => scryptSync(text, 'chat', 8).toString('hex') }, requests, replies);
