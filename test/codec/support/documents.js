/** A document with shapes of its own for each `id`, and text of every kind. */
export function documentOf(id) {
  const owner = { [`login${id}`]: 'é'.repeat(id % 50), url: `https://example.com/${id}`.repeat(3) };
  const wide = Array.from({ length: id % 7 === 0 ? 90 : 5 }, (_, i) => [`field${id}.${i}`, i / 2]);
  return {
    id,
    [`title${id}`]: id % 2 ? '日本語\ud800' : '',
    owner,
    items: [owner, Object.fromEntries(wide), 'x'.repeat(id % 3 === 0 ? 700 : 30)],
  };
}

/** How many of `message` an empty channel takes, once it has carried many. */
export function messagesThatFit([tx, rx], message) {
  for (let i = 0; i < 1000; i++) {
    tx.sendSync(message);
    rx.recvSync();
  }
  let count = 0;
  while (tx.trySend(message)) count++;
  return count;
}
