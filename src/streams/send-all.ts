import type { ChannelError } from '../core/errors.js';
import { abortError, checkOptions, checkWait } from '../core/options.js';
import type { Sender, WaitOptions } from '../core/types.js';
import { Inflow } from './inflow.js';
import { openerOf, type Reading, type Source, type Step } from './source.js';

/**
 * Sends everything from `source` (an iterable, async or not, or a web or Node stream), reading only
 * as fast as the channel has room, and then closes `sender`. If the source fails, the channel closes
 * or `signal` aborts, it stops the source, closes `sender` with the error, and rejects with it.
 */
export async function sendAll<T>(
  source: Source<NoInfer<T>>,
  sender: Sender<T>,
  options?: Pick<WaitOptions, 'signal'>,
): Promise<void> {
  checkOptions(options);
  const signal = options?.signal;
  if (!signal?.aborted) checkWait({ signal });
  const pump = new Pump(openerOf(source), sender);
  if (signal === undefined) return pump.run();

  const abort = (): void => pump.interrupt(abortError(signal));
  if (signal.aborted) abort();
  signal.addEventListener('abort', abort);
  try {
    await pump.run();
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

class Pump<T> {
  private readonly inflow: Inflow<T>;
  private interruption: ChannelError | undefined;
  /** Ends the wait for the source. A race against one lasting promise would pile up reactions. */
  private endWait: ((error: ChannelError) => void) | undefined;

  constructor(
    private readonly open: () => Reading<T>,
    sender: Sender<T>,
  ) {
    this.inflow = new Inflow(sender, (error) => this.interrupt(error));
  }

  interrupt(error: ChannelError): void {
    this.interruption ??= error;
    this.inflow.abort(error);
    this.endWait?.(error);
  }

  async run(): Promise<void> {
    let reading: Reading<T> | undefined;
    try {
      reading = this.open();
      for (let step = await this.next(reading); !step.done; step = await this.next(reading)) {
        await this.send(step.value);
      }
      this.inflow.end();
    } catch (error) {
      this.inflow.abort(error);
      // As in a `for await` that throws, this error outranks one from the source's clean-up.
      reading?.stop(error).catch(() => {});
      throw error;
    }
  }

  private next(reading: Reading<T>): Promise<Step<T>> {
    return new Promise((resolve, reject) => {
      if (this.interruption !== undefined) throw this.interruption;
      this.endWait = reject;
      Promise.resolve(reading.next())
        .then((step) => {
          if (!step.done) this.interruption?.unsent.push(step.value);
          resolve(step);
        })
        .catch(reject);
    });
  }

  private async send(value: T): Promise<void> {
    try {
      await this.inflow.send(value);
    } catch (error) {
      this.interruption?.unsent.push(value);
      throw this.interruption ?? error;
    }
  }
}
