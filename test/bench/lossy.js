// A contender whose every round comes up one message short.
export const stream = () => (count) => ({ count: count - 1, sum: 0 });
