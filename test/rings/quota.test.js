import { expect, test } from 'vitest';
import { quotaOf } from '../../src/core/cores.ts';

const GROUPS = '/proc/self/cgroup';
const ROOT = '/sys/fs/cgroup';

test.each([
  ['no control groups', {}, Infinity],
  ['no limit', { [GROUPS]: '0::/\n', [`${ROOT}/cpu.max`]: 'max 100000\n' }, Infinity],
  ['half a core', { [GROUPS]: '0::/\n', [`${ROOT}/cpu.max`]: '50000 100000\n' }, 1],
  [
    'a limit on a group above',
    {
      [GROUPS]: '0::/pods/one\n',
      [`${ROOT}/pods/one/cpu.max`]: 'max 100000\n',
      [`${ROOT}/pods/cpu.max`]: '250000 100000\n',
    },
    2,
  ],
  [
    'version 1, seen from inside a container',
    {
      [GROUPS]: '5:cpuset:/x\n4:cpu,cpuacct:/docker/abc\n0::/\n',
      [`${ROOT}/cpu/cpu.cfs_quota_us`]: '300000\n',
      [`${ROOT}/cpu/cpu.cfs_period_us`]: '100000\n',
    },
    3,
  ],
  [
    'version 1, with no limit',
    {
      [GROUPS]: '1:cpu:/\n',
      [`${ROOT}/cpu/cpu.cfs_quota_us`]: '-1\n',
      [`${ROOT}/cpu/cpu.cfs_period_us`]: '100000\n',
    },
    Infinity,
  ],
])('the CPU quota with %s', (_, files, cores) => {
  expect(quotaOf((path) => files[path] ?? '')).toBe(cores);
});
