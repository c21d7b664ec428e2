export { actor } from './actor/actor.js';
export { connect } from './actor/connect.js';
export { serve } from './actor/serve.js';
export type {
  Actor,
  ActorContext,
  ActorOptions,
  Address,
  Connection,
  ConnectOptions,
  Later,
  ServeOptions,
  Server,
} from './actor/types.js';
export { broadcast } from './broadcast.js';
export type { Bus, Resource } from './bus.js';
export { createBus, resource } from './bus.js';
export type { Callback, Callbacks } from './callbacks.js';
export { createCallbacks } from './callbacks.js';
export type { CarryOptions } from './carry.js';
export { carry } from './carry.js';
export type { DispatchContext, Dispatching, DispatchOptions } from './dispatch.js';
export { dispatch } from './dispatch.js';
export { createEvents } from './events/events.js';
export type {
  EventMetrics,
  EventResult,
  Events,
  EventsOptions,
  ListenOptions,
  NamedEventMetrics,
  Priority,
} from './events/types.js';
export type { Group, GroupOptions } from './group.js';
export { group } from './group.js';
export { nextPublication } from './publication.js';
export { serveRouter } from './router/place.js';
export { createRouter } from './router/router.js';
export type {
  RoutedMessage,
  Router,
  RouterContext,
  RouterData,
  RouterOptions,
  Routes,
} from './router/types.js';
export type { Subscription } from './subscription.js';
export type { SuperviseOptions, Supervisor } from './supervise.js';
export { supervise } from './supervise.js';
export type { Logger, StopHook, Task, TaskEvent, TaskOptions } from './task.js';
export { setLogger, task } from './task.js';
