// A message is a function of its sender and its number, so a receiver can check every byte of it.

import { codec } from 'ringway';

const TEXT = 'plain, déjà, 日本語, 🎲 '.repeat(2000);

function hash(sender, seq) {
  const mixed = Math.imul(seq ^ (sender << 27), 0x9e3779b1);
  return (mixed ^ (mixed >>> 15)) >>> 0;
}

/** Mostly a few bytes, sometimes hundreds, and now and then tens of thousands. */
function sizeOf(sum) {
  return (sum >>> 12) % (sum % 4096 === 0 ? 20_000 : sum % 32 === 0 ? 400 : 12);
}

const textOf = (sum) => TEXT.slice(sum % 7, (sum % 7) + sizeOf(sum));

const record = {
  make(sender, seq) {
    const sum = hash(sender, seq);
    return { sender, seq, sum, text: textOf(sum) };
  },
  senderOf: (message) => message.sender,
  seqOf: (message) => message.seq,
  isWhole: ({ sender, seq, sum, text }) => sum === hash(sender, seq) && text === textOf(sum),
};

const number = {
  make: (sender, seq) => (seq * 4 + sender) * 2 ** 24 + (hash(sender, seq) % 2 ** 24),
  senderOf: (message) => Math.floor(message / 2 ** 24) % 4,
  seqOf: (message) => Math.floor(message / 2 ** 26),
  isWhole: (message) => message === number.make(number.senderOf(message), number.seqOf(message)),
};

const bytes = {
  make(sender, seq) {
    const sum = hash(sender, seq);
    const message = new Uint8Array(4 + sizeOf(sum)).fill(sum);
    message.set([sender, seq, seq >> 8, seq >> 16]);
    return message;
  },
  senderOf: (message) => message[0],
  seqOf: (message) => message[1] | (message[2] << 8) | (message[3] << 16),
  isWhole(message) {
    const sum = hash(bytes.senderOf(message), bytes.seqOf(message));
    return (
      message.length === 4 + sizeOf(sum) &&
      message.every((byte, i) => i < 4 || byte === (sum & 255))
    );
  },
};

const { u32, string } = codec;

export const formats = {
  any: { ...record, codec: codec.any },
  struct: { ...record, codec: codec.struct({ sender: u32, seq: u32, sum: u32, text: string }) },
  f64: { ...number, codec: codec.f64 },
  bytes: { ...bytes, codec: codec.bytes },
};
