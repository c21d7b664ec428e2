export type { Delivery } from './jetstream/delivery.js';
export type { NatsTask } from './options.js';
export type { ToNatsOptions } from './publisher.js';
export type { FromNatsOptions, FromNatsTask } from './subscriber.js';
export { fromNats, toNats } from './tasks.js';
