// The rules of GNU wc 9.1 in a UTF-8 locale: these separate words, no-break spaces included...
const SPACES = /[\t-\r \u00a0\u1680\u2000-\u200a\u202f\u205f\u2060\u3000]+/;
// ...and these, which cannot be printed, neither make a word nor end one.
const UNPRINTABLE = /[^\P{Cc}\t-\r]|[\p{Cn}\u2028\u2029]/gu;

/** A longer word is counted, but not ranked. */
const LONGEST_RANKED = 100;
/** The most words that the ranking keeps, so that memory is bounded whatever the text. */
const TABLE_SIZE = 100_000;

export interface Counts {
  lines: number;
  words: number;
  commonest: [word: string, count: number][];
  /** The counts in `commonest` may be too low by up to this. The others are exact. */
  undercount: number;
}

/** Counts lines and words, in text that comes a line, or part of a line, at a time. */
export class Counter {
  #lines = 0;
  #words = 0;
  #unfinishedWord = '';
  #table = new Map<string, number>();
  #undercount = 0;

  add(text: string) {
    if (text.endsWith('\n')) this.#lines++;
    const words = (this.#unfinishedWord + text.replace(UNPRINTABLE, '')).split(SPACES);
    this.#unfinishedWord = (words.pop() ?? '').slice(0, LONGEST_RANKED + 1);
    for (const word of words) {
      if (word === '') continue;
      this.#words++;
      if (word.length <= LONGEST_RANKED) this.#rank(word);
    }
  }

  result(): Counts {
    const commonest = [...this.#table].sort((a, b) => b[1] - a[1]).slice(0, 10);
    return { lines: this.#lines, words: this.#words, commonest, undercount: this.#undercount };
  }

  // The Misra-Gries summary: a word that finds the table full takes one off every count instead.
  #rank(word: string) {
    const table = this.#table;
    const count = table.get(word);
    if (count !== undefined) table.set(word, count + 1);
    else if (table.size < TABLE_SIZE) table.set(copyOf(word), 1);
    else {
      this.#undercount++;
      for (const [other, count] of table) {
        if (count === 1) table.delete(other);
        else table.set(other, count - 1);
      }
    }
  }
}

/** V8 keeps a whole line alive for as long as a slice of it lives. Joining makes new characters. */
const copyOf = (word: string) => ` ${word}`.slice(1);
