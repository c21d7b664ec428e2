import { Scalar, type ScalarArray, scalarView } from '../codec/scalar.js';
import { Nothing, Operation } from '../core/operation.js';
import { type BlockOptions, EMPTY, isEmpty, type WaitOptions } from '../core/types.js';
import { SharedReceiver } from './receiver.js';

/** A receiver that can fill typed arrays, if its codec is numeric. */
export abstract class FillingReceiver<T> extends SharedReceiver<T> {
  recvInto(target: ScalarArray, options?: WaitOptions): Promise<number> {
    return this.runAsync(() => this.fill(target), options);
  }

  tryRecvInto(target: ScalarArray): number {
    const count = this.tryNow(this.fill(target));
    return isEmpty(count) ? 0 : count;
  }

  recvIntoSync(target: ScalarArray, options?: BlockOptions): number {
    return this.runSync(this.fill(target), options, 'recvInto()');
  }

  /** Moves the waiting values into `target`, and returns how many. Throws only if it moved none. */
  popInto(target: ScalarArray): number {
    let count = 0;
    for (let value = this.take(); !isEmpty(value); value = this.takeMore()) {
      target[count++] = value as never;
      if (count === target.length) break;
    }
    return count;
  }

  /** What kind of number each message is, if any. */
  protected get scalar(): Scalar {
    return this.wire.scalar;
  }

  private fill(target: ScalarArray): Operation<number> {
    const { scalar } = this;
    if (scalar === Scalar.None) {
      throw new TypeError(
        'recvInto needs a channel of bare numbers, with a numeric codec such as codec.f64',
      );
    }
    const view = scalarView(scalar, this.memory);
    if (!isSameKind(target, view)) {
      throw new TypeError(`recvInto on this channel needs a ${view[Symbol.toStringTag]}`);
    }
    return target.length === 0 ? new Nothing(this, 0) : new Fill(this, target);
  }
}

/** Whether `values` is a typed array of the same kind as `view`. */
export function isSameKind(values: unknown, view: ScalarArray): values is ScalarArray {
  return (
    ArrayBuffer.isView(values) &&
    (values as ScalarArray)[Symbol.toStringTag] === view[Symbol.toStringTag]
  );
}

class Fill<T> extends Operation<number> {
  constructor(
    private readonly receiver: FillingReceiver<T>,
    private readonly target: ScalarArray,
  ) {
    super(receiver);
  }

  step(): number | typeof EMPTY {
    return this.receiver.popInto(this.target) || EMPTY;
  }
}
