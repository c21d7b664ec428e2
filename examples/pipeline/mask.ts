// Masks the addresses in a line of JSON. It edits the text, because parsing a line and writing it
// again would round 64-bit numbers, reorder keys and drop repeated ones.

const MASK = '[email]';

// Scripts that put no space between words are kept apart, so that prose beside an address survives.
const SPACED = 'A-Za-z\\u00c0-\\u0dff\\u1e00-\\u1fff';
const UNSPACED = '\\u0e00-\\u0eff\\u3040-\\u9fff\\uac00-\\ud7af';
const NAME = `[${SPACED}\\d_%+][${SPACED}\\d_%+.-]*(?:'[${SPACED}\\d_.+-]+)?|[${UNSPACED}]+`;
const LABELS = `(?:[${SPACED}${UNSPACED}\\d-]+\\.){1,16}`;
const DOMAIN = `${LABELS}(?:xn--[a-z\\d-]+|[${SPACED}]{2,}|[${UNSPACED}]{2,})`;
/** Every word matches, with a domain or not. That keeps the search linear in a huge string. */
const WORD = new RegExp(`(?:${NAME})(@${DOMAIN})?`, 'g');
/** Git remotes and images for dense screens only look like addresses. */
const LOOKALIKE = /^git@.*:$|@\dx\.(png|jpe?g|gif|webp|svg|avif)\b/;

/** The line without its addresses, or '' if it is blank. Throws if it is not JSON. */
export function maskLine(line: string): string {
  if (line.trim() === '') return '';
  if (!line.isWellFormed()) throw new Error('not valid UTF-8');
  try {
    JSON.parse(line);
  } catch {
    // The parser's own message quotes the line, addresses and all.
    throw new Error('not valid JSON');
  }

  const atSign = /@|\\u0040/g;
  const isKey = /\s*:/y;
  let output = '';
  let copied = 0;
  let keys = 0;
  // In valid JSON, an at sign can only be inside a string.
  for (let hit = atSign.exec(line); hit !== null; hit = atSign.exec(line)) {
    const start = nearestQuote(line, hit.index, -1);
    const end = nearestQuote(line, hit.index, 1) + 1;
    atSign.lastIndex = isKey.lastIndex = end;
    const text: string = JSON.parse(line.slice(start, end));
    let masked = maskText(text);
    if (masked === text) continue;
    // Two keys that became equal would lose a value.
    if (isKey.test(line) && ++keys > 1) masked += ` ${keys}`;
    output += line.slice(copied, start) + JSON.stringify(masked);
    copied = end;
  }
  return output + line.slice(copied);
}

function maskText(text: string): string {
  return text.replace(WORD, (word, domain, at) =>
    domain && !LOOKALIKE.test(text.slice(at, at + word.length + 1)) ? MASK : word,
  );
}

/** The next quotation mark in that direction that is not escaped. */
function nearestQuote(line: string, from: number, direction: 1 | -1): number {
  for (let at = from; ; ) {
    at = direction > 0 ? line.indexOf('"', at + 1) : line.lastIndexOf('"', at - 1);
    let slashes = 0;
    while (line[at - slashes - 1] === '\\') slashes++;
    if (slashes % 2 === 0) return at;
  }
}
