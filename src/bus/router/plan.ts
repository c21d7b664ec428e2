import { describeCodec } from '../../index.js';
import { checkEnd, checkType, quote } from '../check.js';
import { methodsOf } from '../handlers.js';
import { codecFor } from './copy.js';
import type { Route, RouterOptions } from './types.js';

/** The source of the messages that come from outside. */
export const INPUT = 'input';

/** A router's table and placement, checked. */
export interface Plan {
  readonly routes: Route[];
  /** The calling thread, which has no file, then each worker. */
  readonly places: { name: string; file?: unknown; handlers: readonly string[] }[];
}

export function planOf(
  handlers: object,
  table: object,
  options: RouterOptions<string, unknown>,
): Plan {
  checkType('handlers', handlers, 'object');
  checkType('routes', table, 'object');
  checkType('options', options, 'object');
  if (options.tap !== undefined) checkEnd('tap', options.tap, 'sender');
  const known = new Map(
    Object.entries(handlers).map(([name, each]) => [
      name,
      methodsOf(`The handler ${quote(name)}`, each),
    ]),
  );
  if (known.has(INPUT)) throw new TypeError(`No handler may be named "${INPUT}": that is a source`);
  const routes = Object.entries(table).flatMap(([source, row]) => {
    if (source !== INPUT && !known.has(source)) {
      throw new TypeError(`The source ${quote(source)} is neither "${INPUT}" nor a handler`);
    }
    checkType(`The routes of ${quote(source)}`, row, 'object');
    return Object.entries(row).map(([name, targets]) => {
      const role = `The route of ${quote(name)} from ${quote(source)}`;
      checkNames(role, targets, known);
      const unable = targets.find((target) => !known.get(target)?.has(name));
      const own = codecFor(name, options.codec);
      const codec = own === undefined ? undefined : describeCodec(own);
      if (unable === undefined) return { source, name, targets: [...targets], codec };
      throw new TypeError(`${role} names ${quote(unable)}, which has no such method`);
    });
  });
  const named = typeof options.codec?.read === 'function' ? [] : Object.keys(options.codec ?? {});
  const stray = named.find((name) => !routes.some((route) => route.name === name));
  if (stray !== undefined) throw new TypeError(`codec names ${quote(stray)}, which has no route`);
  return { routes, places: placesOf(known, options) };
}

function placesOf(
  known: Map<string, unknown>,
  { workers = {}, spawn }: RouterOptions<string, unknown>,
): Plan['places'] {
  checkType('workers', workers, 'object');
  const unplaced = new Set(known.keys());
  const places = Object.entries(workers).map(([name, worker]) => {
    const role = `The worker ${quote(name)}`;
    checkType("With workers, the option spawn (see 'ringway/node')", spawn, 'function');
    if (!worker?.file) throw new TypeError(`${role} needs a file`);
    checkNames(role, worker.handlers, known);
    const taken = worker.handlers.find((handler) => !unplaced.delete(handler));
    if (taken === undefined) return { name, file: worker.file, handlers: worker.handlers };
    throw new TypeError(`${role} names ${quote(taken)}, which another worker has`);
  });
  return [{ name: 'main', handlers: [...unplaced] }, ...places];
}

function checkNames(
  role: string,
  names: unknown,
  known: Map<string, unknown>,
): asserts names is string[] {
  if (!Array.isArray(names)) throw new TypeError(`${role} needs an array of handlers' names`);
  for (const [index, name] of names.entries()) {
    if (!known.has(name)) throw new TypeError(`${role} names ${quote(name)}, which is no handler`);
    if (names.indexOf(name) < index) throw new TypeError(`${role} names ${quote(name)} twice`);
  }
}
