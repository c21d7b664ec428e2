// One of the processes that share a queue: `node worker.js URL core|jetstream`.

import { jetstream } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { mpsc } from 'ringway';
import { fromNats } from 'ringway/nats';

const [servers, mode] = process.argv.slice(2);
const nc = await connect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 50 });
const [tx, rx] = mpsc.bounded(16);
const options = { queue: 'workers', jetstream: mode === 'core' ? undefined : jetstream(nc) };
await fromNats(nc, 'jobs', tx, options).ready;
process.send('ready');
for await (const job of rx) await new Promise((resolve) => process.send(job, resolve));
