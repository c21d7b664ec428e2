/** A value in a description: as it is if JSON has it, and otherwise the number of its part. */
export type Item = string | number | boolean | null | [part: number];

/**
 * A type, then what a value of that type holds. `Object` and `Map` have keys and values in turn. An
 * `Error` has its class, and then for each property its key, its value and whether it is enumerable.
 */
export type Part = [type: string, ...content: Item[]];

/** A thrown value as plain data, which JSON, `structuredClone` and `codec.any` all carry unchanged. */
export interface ErrorDescription {
  readonly value: Item;
  readonly parts: readonly Part[];
}

// `spawn` sends the source text of this function to its workers, so it may use only its arguments
// and globals. It works breadth first, so a long chain of causes needs no stack.

/**
 * Describes anything that can be thrown, for `reviveError` in another thread. It never throws. The
 * description takes at most `maxBytes` as JSON: 64 KiB by default, and 256 at the least. To fit, deep
 * data goes first, and then long texts and far causes.
 */
export function describeError(
  thrown: unknown,
  options?: { maxBytes?: number | undefined },
): ErrorDescription {
  type Limits = [characters: number, entries: number, depth: number, errors: number];
  const maxBytes = Math.max(256, options?.maxBytes || 65536);
  const builtIn =
    /^(Aggregate|Eval|Range|Reference|Suppressed|Syntax|Type|URI|Compile|Link|Runtime)?Error$/;

  /** Any look at the value can run a getter or a proxy's trap. */
  const attempt = <T>(look: () => T): T | undefined => {
    try {
      return look();
    } catch {
      return undefined;
    }
  };
  const read = (object: object, key: string): unknown => attempt(() => Reflect.get(object, key));
  const own = (object: object, key: PropertyKey) => Object.getOwnPropertyDescriptor(object, key);
  const tagOf = (object: object): string => Object.prototype.toString.call(object).slice(8, -1);

  /** The nearest class of an error that every thread has. It goes by name, for other realms. */
  const classOf = (object: object): string | undefined => {
    let each = Object.getPrototypeOf(object);
    for (let i = 0; each !== null && i < 100; i++, each = Object.getPrototypeOf(each)) {
      const ours = own(each, Symbol.for('ringway.error'))?.value;
      if (typeof ours === 'string') return ours;
      const maker = own(each, 'constructor')?.value;
      if (maker?.name === 'DOMException') return maker.name;
      if (builtIn.test(maker?.name) && String(maker).includes('[native code]')) return maker.name;
    }
    return tagOf(object) === 'Error' ? 'Error' : undefined;
  };

  /** Gives up, with `undefined`, as soon as the description is sure to be too large. */
  const describe = ([characters, entries, maxDepth, maxErrors]: Limits) => {
    const parts: Part[] = [];
    const numbers = new Map<object, number>();
    const unfilled: (() => void)[] = [];
    let bytes = 0;
    let errors = 0;

    const text = (whole: string): string => {
      const kept = whole.length > characters ? `${whole.slice(0, characters)}…` : whole;
      bytes += kept.length;
      return kept;
    };
    const add = (...part: Part): [number] => [parts.push(part) - 1];
    const some = <T>(all: Iterable<T>, use: (each: T) => void): void => {
      let count = 0;
      for (const each of all) {
        if (count++ >= entries || bytes > maxBytes) return;
        use(each);
      }
    };

    /** `depth` counts the objects between this value and the nearest error. */
    const item = (value: unknown, depth: number): Item => {
      bytes += 2;
      if (typeof value === 'string') return text(value);
      if (typeof value === 'boolean' || value === null) return value;
      if (typeof value === 'number') {
        if (Object.is(value, -0)) return add('number', '-0');
        return Number.isFinite(value) ? value : add('number', String(value));
      }
      if (value === undefined) return add('undefined');
      if (typeof value === 'function') return text(`[Function ${String(value.name)}]`);
      if (typeof value === 'object') return objectItem(value, depth);
      const whole = String(value);
      const kept = text(whole);
      return typeof value === 'bigint' && kept === whole ? add('bigint', kept) : kept;
    };
    const safeItem = (value: unknown, depth: number): Item =>
      value === null ? null : (attempt(() => item(value, depth)) ?? '[Unreadable]');

    const objectItem = (object: object, depth: number): Item => {
      const known = numbers.get(object);
      if (known !== undefined) return [known];
      const errorClass = classOf(object);
      if (errorClass !== undefined && errors++ >= maxErrors) return text(String(object));
      if (errorClass === undefined && depth > maxDepth) return text(`[${tagOf(object)}]`);
      const part = errorClass ? (['Error', errorClass] as Part) : attempt(() => leaf(object));
      const filled: Part = part ?? ['Object'];
      if (errorClass) unfilled.push(() => fillError(filled, object));
      else if (!part) unfilled.push(() => fill(filled, object, depth + 1));
      bytes += 8;
      numbers.set(object, parts.length);
      return [parts.push(filled) - 1];
    };

    /** The part for an object that holds no others. */
    const leaf = (object: object): Part | undefined => {
      const tag = tagOf(object);
      if (tag === 'Date') return [tag, item(Date.prototype.getTime.call(object), 0)];
      if (tag === 'URL') return [tag, text(String(object))];
      if (tag === 'RegExp') return [tag, text((object as RegExp).source), (object as RegExp).flags];
      if (/^(Boolean|Number|String|BigInt)$/.test(tag)) return ['boxed', item(object.valueOf(), 0)];
      if (tag !== 'ArrayBuffer' && !ArrayBuffer.isView(object)) return undefined;
      const all = ArrayBuffer.isView(object)
        ? new Uint8Array(object.buffer, object.byteOffset, object.byteLength)
        : new Uint8Array(object as ArrayBuffer);
      if (all.length > Math.min(characters, maxBytes))
        return ['text', `[${tag} of ${all.length} bytes]`];
      bytes += all.length;
      return ['bytes', tag, btoa(Array.from(all, (byte) => String.fromCharCode(byte)).join(''))];
    };

    const fill = (part: Part, object: object, depth: number): void => {
      const type = Array.isArray(object) ? 'Array' : tagOf(object);
      const put = (value: unknown) => part.push(safeItem(value, depth));
      if (type === 'Array' || type === 'Set' || type === 'Map') part[0] = type;
      if (type === 'Array' || type === 'Set') some(object as unknown[], put);
      else if (type === 'Map') some(object as unknown[][], (entry) => entry.forEach(put));
      else some(Object.keys(object), (key) => [key, read(object, key)].forEach(put));
    };

    const fillError = (part: Part, error: object): void => {
      const first = ['name', 'message', 'stack', 'code', 'cause', 'errors'];
      const put = (key: string): void => {
        const property = attempt(() => own(error, key));
        // The values of a failed send belong to the thread that made it.
        const isUnsent = key === 'unsent' && Symbol.for('ringway.error') in error;
        const value = isUnsent ? [] : read(error, key);
        const isDerived = key === 'code' && part[1] === 'DOMException';
        if (property === undefined && (value === undefined || isDerived)) return;
        const depth = key === 'errors' || isUnsent ? 0 : 1;
        part.push(text(key), safeItem(value, depth), property?.enumerable ? 1 : 0);
      };
      first.slice(0, entries + 2).forEach(put);
      const others = Object.getOwnPropertyNames(error).filter((key) => !first.includes(key));
      some(others, put);
    };

    const value = safeItem(thrown, 0);
    for (let i = 0; i < unfilled.length && bytes <= maxBytes; i++) attempt(unfilled[i]);
    return bytes > maxBytes ? undefined : { value, parts };
  };

  const steps: Limits[] = [
    [Infinity, Infinity, Infinity, Infinity],
    [maxBytes >> 2, 1024, 8, 256],
    [maxBytes >> 3, 128, 4, 64],
    [4096, 32, 2, 16],
    [2048, 32, 1, 10],
    [1024, 16, 1, 10],
    [1024, 16, 0, 4],
    [256, 16, 0, 3],
    [64, 8, 0, 2],
    [32, 2, 0, 1],
    [64, 0, 0, 1],
    [12, 0, 0, 1],
  ];
  for (const limits of steps) {
    const fitting = attempt(() => {
      const description = describe(limits);
      const json = JSON.stringify(description) ?? '';
      const fits = 3 * json.length <= maxBytes || new TextEncoder().encode(json).length <= maxBytes;
      return fits ? description : undefined;
    });
    if (fitting !== undefined) return fitting;
  }
  return { value: '[Unreadable]', parts: [] };
}
