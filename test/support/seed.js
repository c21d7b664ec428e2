/** The seed of this run: `SEED` from the environment, or a fresh one. Printed, so a run replays. */
export function seedFor(name) {
  const seed = Number(process.env.SEED ?? Math.floor(Math.random() * 2 ** 31));
  console.log(`${name}: SEED=${seed}`);
  return seed;
}
