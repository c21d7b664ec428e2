// How results become the figures that both the tables and the charts show.

/** Three significant digits. */
export const digits = (value) => Number(value.toPrecision(3)).toLocaleString('en-US');

export function rateText(rate) {
  return rate >= 1e6 ? `${digits(rate / 1e6)} M/s` : `${digits(rate / 1e3)} k/s`;
}

export const ran = (contender) => Boolean(contender?.rate ?? contender?.latency);

/** How many times faster `a` is than `b`. Round trips compare at percentile `p`. */
export function ratio(a, b, p = 50) {
  if (!ran(a) || !ran(b)) return undefined;
  return a.rate ? a.rate / b.rate : b.latency[p] / a.latency[p];
}

/** ringway in a case, and the fastest peer that its ratio is against. Either may be missing. */
export function rivals({ contenders }) {
  const peers = contenders.filter((contender) => contender.part === 'against' && ran(contender));
  return {
    ours: contenders.find((contender) => contender.part === 'ours'),
    peer: peers.sort((a, b) => ratio(b, a) - 1)[0],
  };
}
