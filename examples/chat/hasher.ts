// The heavy step, on a worker so that the chat goes on meanwhile.
import { scryptSync } from 'node:crypto';
import type { Receiver, Sender } from 'ringway';
import { serve } from 'ringway/bus';
import { inherited } from 'ringway/node';

export const handlers = { hash: (text: string) => scryptSync(text, 'chat', 8).toString('hex') };

const { requests, replies } = inherited<{
  requests: Receiver<unknown>;
  replies: Sender<unknown>;
}>();
serve(handlers, requests, replies);
