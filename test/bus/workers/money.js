import { codec } from 'ringway';

export class Money {
  #cents;

  constructor(cents) {
    this.#cents = cents;
  }

  get cents() {
    return this.#cents;
  }

  double() {
    this.#cents *= 2;
    return this;
  }
}

export const money = {
  size: () => 4,
  write: (value, bytes) => codec.u32.write(value.cents, bytes),
  read: (bytes) => new Money(codec.u32.read(bytes)),
};

export const cashier = { price: (price, { send }) => send('price', price.double()) };
