export { codec } from './codec/index.js';
export type { Codec, Infer, NumericCodec } from './codec/types.js';
export {
  AbortError,
  ChannelError,
  ClosedError,
  DeadlockError,
  DecodeError,
  EncodeError,
  MessageTooLargeError,
  TimeoutError,
  WorkerDiedError,
} from './core/errors.js';
export type { Cloneable, Endpoint, Receiver, Sender, WaitOptions } from './core/types.js';
export { EMPTY } from './core/types.js';
