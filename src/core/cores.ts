let cores: number | undefined;

/** How many threads can run at once. */
export function coreCount(): number {
  cores ??= countCores();
  return cores;
}

function countCores(): number {
  const { navigator, process } = globalThis as Partial<typeof globalThis> & {
    navigator?: { hardwareConcurrency?: number };
  };
  // Node 20 has no `navigator`, and unlike later versions it overlooks a container's quota.
  if (navigator?.hardwareConcurrency !== undefined) return navigator.hardwareConcurrency;
  if (process?.getBuiltinModule === undefined) return Infinity;
  const { readFileSync } = process.getBuiltinModule('node:fs');
  const quota = quotaOf((path) => {
    try {
      return readFileSync(path, 'utf8');
    } catch {
      return '';
    }
  });
  return Math.min(process.getBuiltinModule('node:os').availableParallelism(), quota);
}

/** The whole cores that Linux's control groups allow. `read` gives '' for a file that is missing. */
export function quotaOf(read: (path: string) => string): number {
  const groups = read('/proc/self/cgroup');
  const older = /^\d+:(?:\w+,)*cpu(?:,\w+)*:(.*)$/m.exec(groups);
  const names = ((older ?? /^0::(.*)$/m.exec(groups))?.[1] ?? '').split('/');
  let cores = Infinity;
  // Any group above may set the limit too, and a container sees its own as the root.
  for (; names.length > 0; names.pop()) {
    const folder = `/sys/fs/cgroup${older ? '/cpu' : ''}${names.join('/')}`;
    const [quota, period] = older
      ? [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)]
      : read(`${folder}/cpu.max`).split(' ');
    const share = Number(quota) / Number(period);
    if (share > 0) cores = Math.min(cores, Math.max(Math.floor(share), 1));
  }
  return cores;
}
