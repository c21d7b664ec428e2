const enum Compile {
  /** How many emits in a row must find the same listeners before code is generated for them. */
  AfterEmits = 1000,
  MaxListeners = 32,
}

export interface Listener {
  /** Only a listener for every event is given the name. */
  readonly call: (value: unknown, name?: string) => unknown;
  readonly rank: number;
  /** Counts up with each listener that is added. */
  readonly serial: number;
  isActive: boolean;
  cancel(): void;
}

/** Where the outcomes of an emit go. */
export interface Outcomes {
  fail(error: unknown, name: string): void;
  /** Takes an object that a listener returned, which may be a promise. */
  watch(result: unknown, name: string): void;
}

type Emit = (value: unknown) => void;

export function byTurn(a: Listener, b: Listener): number {
  return b.rank - a.rank || a.serial - b.serial;
}

/** The listeners of one name. */
export class Listeners {
  readonly all = new Set<Listener>();
  emit: Emit = this.emitPlainly;
  /** `all` in calling order. It is replaced and never changed, so an event can walk it safely. */
  private order: Listener[] | undefined = undefined;
  private emits = 0;

  constructor(
    private readonly name: string,
    private readonly outcomes: Outcomes,
  ) {}

  /** Call after changing `all`. */
  changed(): void {
    this.order = undefined;
    this.emit = this.emitPlainly;
    this.emits = 0;
  }

  inOrder(): Listener[] {
    this.order ??= [...this.all].sort(byTurn);
    return this.order;
  }

  private emitPlainly(value: unknown): void {
    const { name, outcomes } = this;
    const order = this.inOrder();
    if (++this.emits === Compile.AfterEmits)
      this.emit = compile(order, name, outcomes) ?? this.emit;
    for (const { call, isActive } of order) {
      try {
        const result = isActive && call(value);
        if (typeof result === 'object') outcomes.watch(result, name);
      } catch (error) {
        outcomes.fail(error, name);
      }
    }
  }
}

let compiled = 0;
let mayCompile = true;

/**
 * The loop of `emitPlainly`, unrolled: with a call site for each listener, V8 can inline them. Only
 * numbers go into the source. Gives `undefined` where code generation is forbidden.
 */
function compile(order: Listener[], name: string, outcomes: Outcomes): Emit | undefined {
  if (!mayCompile || order.length > Compile.MaxListeners) return undefined;
  const constants = order.map(
    (_, i) => `const listener${i} = order[${i}], call${i} = order[${i}].call;`,
  );
  const calls = order.map(
    (_, i) => `try {
      const result = listener${i}.isActive === true && call${i}(value);
      if (typeof result === 'object') outcomes.watch(result, name);
    } catch (error) { outcomes.fail(error, name); }`,
  );
  // The serial number keeps V8 from sharing one function, and what it learns, between equal sources.
  const source = `'use strict'; ${constants.join('')}
    return function emit${compiled++}(value) { ${calls.join('')} };`;
  try {
    return new Function('order', 'name', 'outcomes', source)(order, name, outcomes);
  } catch {
    mayCompile = false;
    return undefined;
  }
}
