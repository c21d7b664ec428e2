import { ClosedError } from '../core/errors.js';
import { assertOwnCopy } from '../core/handle.js';
import type { Operation } from '../core/operation.js';
import { checkOptions, checkWait, show } from '../core/options.js';
import { rejected, resolved } from '../core/pace.js';
import { BaseReceiver, Receive } from '../core/receiver.js';
import { BaseSender, Send } from '../core/sender.js';
import { EMPTY, type Receiver, type Sender, type WaitOptions } from '../core/types.js';
import { AsyncWait } from '../core/wait.js';

/** An arm of `select` that sends. `sendTo` makes one. */
export interface SendArm {
  readonly sender: Sender<never>;
  readonly value: unknown;
}

/** The arms of a `select`, by key. An arm that is `undefined` is never ready. */
type Arms<A> = { [K in keyof A]: Receiver<unknown> | SendArm | undefined };

type ValueOf<Arm> = Arm extends Receiver<infer T> ? T : Arm extends SendArm ? undefined : never;

/** Which arm of a `select` took effect: with the value it received, or closed, with the error. */
export type Selected<A> = {
  [K in keyof A & (string | number)]-?:
    | { key: `${K}`; closed: false; value: ValueOf<A[K]>; error?: undefined }
    | { key: `${K}`; closed: true; value?: undefined; error: ClosedError };
}[keyof A & (string | number)];

/** Options for `select`. */
export interface SelectOptions extends WaitOptions {
  /** Prefer the first ready arm in key order. By default each ready arm is equally likely. */
  biased?: boolean | undefined;
}

/** Makes an arm that sends `value` if `select` chooses it. */
export function sendTo<T>(sender: Sender<T>, value: NoInfer<T>): SendArm {
  if (sender instanceof BaseSender) return { sender, value };
  assertOwnCopy(sender, 'The sender');
  throw new TypeError(`sendTo needs a sender, not ${show(sender)}`);
}

/**
 * Waits until an arm is ready, and lets exactly that one take effect. A closed channel is ready. If
 * it times out or is aborted, no arm took effect.
 */
export function select<A extends Arms<A>>(arms: A, options?: SelectOptions): Promise<Selected<A>> {
  try {
    const choice = new Choice(arms, options);
    const result = choice.tryNow(options);
    if (result !== EMPTY) return resolved(result as Selected<A>);
    return new SelectWait<Selected<A>>(choice, options).run();
  } catch (error) {
    return rejected(error);
  }
}

/** Like `select`, but returns `EMPTY` if no arm is ready now. */
export function trySelect<A extends Arms<A>>(
  arms: A,
  options?: Pick<SelectOptions, 'biased'>,
): Selected<A> | typeof EMPTY {
  return new Choice(arms, options).tryNow(undefined) as Selected<A> | typeof EMPTY;
}

/** The arms of one call, in the order in which to try them. */
class Choice {
  readonly operations: Operation[] = [];
  private readonly keys: string[] = [];

  constructor(arms: object, options: SelectOptions | undefined) {
    checkOptions(options);
    if (typeof arms !== 'object' || arms === null) {
      throw new TypeError(`select needs an object of arms, not ${show(arms)}`);
    }
    const { keys, operations } = this;
    const names = Object.keys(arms);
    if (names.length === 0) throw new TypeError('select needs at least one arm');
    for (const key of names) {
      const arm = (arms as Record<string, unknown>)[key];
      if (arm === undefined) continue;
      // Each arm swaps with a random earlier one, which makes every order equally likely.
      const last = keys.length;
      const place = options?.biased ? last : Math.floor(Math.random() * (last + 1));
      keys[last] = keys[place];
      operations[last] = operations[place];
      keys[place] = key;
      operations[place] = operationFor(key, arm);
    }
  }

  tryNow(options: WaitOptions | undefined): object | typeof EMPTY {
    let current: Operation | undefined;
    try {
      if (options !== undefined) checkWait(options);
      for (current of this.operations) {
        const value = current.handle.isMyTurn() ? current.step() : EMPTY;
        if (value !== EMPTY) return this.open(current, value);
      }
      return EMPTY;
    } catch (error) {
      for (const each of this.operations) each.explain(error);
      if (current === undefined || !(error instanceof ClosedError)) throw error;
      return this.closed(current, error);
    }
  }

  open(operation: Operation, value: unknown): object {
    return { key: this.keyOf(operation), closed: false, value };
  }

  closed(operation: Operation, error: ClosedError): object {
    // Of all the arms' values, the error keeps only that of its own arm.
    error.unsent = [];
    operation.explain(error);
    return { key: this.keyOf(operation), closed: true, error };
  }

  private keyOf(operation: Operation): string {
    return this.keys[this.operations.indexOf(operation)];
  }
}

function operationFor(key: string, arm: unknown): Operation {
  if (arm instanceof BaseReceiver) return new Receive(arm);
  const { sender, value } = (arm ?? {}) as Partial<SendArm>;
  if (sender instanceof BaseSender) return new Send(sender, [value]);
  assertOwnCopy(sender ?? arm, `The arm ${show(key)}`);
  throw new TypeError(`The arm ${show(key)} must be a receiver or sendTo(sender, value)`);
}

class SelectWait<R> extends AsyncWait<R> {
  constructor(
    private readonly choice: Choice,
    options: WaitOptions | undefined,
  ) {
    super(choice.operations, options);
  }

  protected override result(): R {
    const { choice, decider, outcome } = this;
    if (decider === undefined) return super.result();
    if (!this.hasFailed) return choice.open(decider, outcome) as R;
    return outcome instanceof ClosedError ? (choice.closed(decider, outcome) as R) : super.result();
  }
}
