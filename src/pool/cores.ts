import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';

/** The cores that this process may use. Node 20 counts them without a container's CPU quota. */
export function usableCores(): number {
  const [quota, period] =
    numbersIn('cpu.max') ??
    ['quota', 'period'].flatMap((name) => numbersIn(`cpu/cpu.cfs_${name}_us`) ?? []);
  return Math.min(availableParallelism(), quota > 0 ? Math.ceil(quota / period) : Infinity);
}

function numbersIn(file: string): number[] | undefined {
  try {
    return readFileSync(`/sys/fs/cgroup/${file}`, 'latin1').split(' ').map(Number);
  } catch {
    return undefined;
  }
}
