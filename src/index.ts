export { attach } from './attach.js';
export { describeCodec, reviveCodec } from './codec/declared/describe.js';
export { codec } from './codec/index.js';
export type { Codec, CodecDescription, Infer, NumericCodec } from './codec/types.js';
export type { ErrorDescription } from './core/describe-error.js';
export { describeError } from './core/describe-error.js';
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
export { reviveError } from './core/revive-error.js';
export type { Cloneable, Endpoint, Receiver, Sender, WaitOptions } from './core/types.js';
export { EMPTY } from './core/types.js';
export type { LocalOptions } from './local/channel.js';
export { mpmc } from './mpmc/index.js';
export { mpsc } from './mpsc/index.js';
export { oneshot } from './oneshot/index.js';
export { after, tick } from './select/clock.js';
export type { Selected, SelectOptions, SendArm } from './select/select.js';
export { select, sendTo, trySelect } from './select/select.js';
export type { Shared, Token } from './shared/ownership/token.js';
export { revoke } from './shared/ownership/token.js';
export type { SharedOptions } from './shared/spec.js';
export type { NumericReceiver } from './shared/types.js';
export type { Broadcast } from './spmc/index.js';
export { spmc } from './spmc/index.js';
export { spsc } from './spsc/index.js';
export { sendAll } from './streams/send-all.js';
export { toReadableStream, toWritableStream } from './streams/web.js';
export { topic } from './topic/index.js';
export type { TopicMessage, TopicReceiver, TopicSender } from './topic/types.js';
export type { WatchReceiver } from './watch/index.js';
export { watch } from './watch/index.js';
