// Any call can overflow the stack, and a caller may catch that and go on. So a change is made in this
// order: first whatever may fail and does no harm alone, then the step that counts, in one function
// that calls no other. What has to follow that step either cannot fail or is finished by `defer`.
//
// A function that has yet to be compiled needs 40 KiB of stack, so rare code overflows first.

const SOON = /* @__PURE__ */ Promise.resolve();

/** Runs `task` as a microtask, on an empty stack. It is a built-in, so a full stack can call it. */
export const defer: (task: () => void) => unknown = /* @__PURE__ */ SOON.then.bind(SOON);

/** Arguments enough to fill 48 KiB. */
const HEADROOM_WORDS = 6144;
let headroom: undefined[] | undefined;

/** Overflows now if the steps that follow might. It takes 5 µs, so only rare calls can afford it. */
export function needStack(): void {
  headroom ??= Array.from({ length: HEADROOM_WORDS });
  Reflect.apply(() => {}, undefined, headroom);
}
