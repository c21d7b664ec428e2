import type { Case, Contender, Options, Part, Target } from '../types.js';

/** A contender before its case's options are added. */
export type Entrant = Omit<Contender, 'options'> & { options: Partial<Options>; extra?: boolean };

export const contender = (
  name: string,
  file: string,
  entry: string,
  options: Partial<Options> = {},
): Entrant => ({ name, file, entry, options });

/** A contender that runs only with `--all`. */
export const extra = (entrant: Entrant): Entrant => ({ ...entrant, extra: true });

/** Who takes part in a case. `options` go to them all. */
export interface Field {
  options: Partial<Options> & Pick<Options, 'payload'>;
  ours: Entrant | Entrant[];
  against: Entrant[];
  also?: Entrant[];
}

export function define({
  options,
  ours,
  against,
  also = [],
  ...rest
}: Omit<Case, 'contenders'> & Field): Case {
  const as = (part: Part, entrants: Entrant[]) =>
    entrants.map((entrant) => ({
      ...entrant,
      part,
      options: { capacity: 4096, ...options, ...entrant.options },
    }));
  return {
    ...rest,
    contenders: [...as('ours', [ours].flat()), ...as('against', against), ...as('also', also)],
  };
}

/** The target of being `must` times as fast as the peer, with `aim` as the hope. */
export const faster = (must: number, aim: number): Target => ({ metric: 'speed', must, aim });
