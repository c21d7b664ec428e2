// Drawing. A chart paints its own background, so it reads on any page, and follows the colour scheme.

export const WIDTH = 860;
export const MARGIN = 24;
/** Where the drawing starts, below the title. */
export const TOP = 76;

const STYLE = `
text { font: 12px system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif; fill: currentColor }
svg { color: #1f2328 } .card { fill: #fff; stroke: #d1d9e0 } .grid { stroke: #e4e8ec }
.title { font-size: 17px } .title, .bold { font-weight: 600 } .soft { color: #59636e }
.end { text-anchor: end } .middle { text-anchor: middle } .fill { fill: currentColor }
.line { fill: none; stroke: currentColor; stroke-width: 2.5 } .dashed { stroke-dasharray: 6 4 }
.mark { stroke: currentColor } .cut { stroke: #fff; stroke-width: 3 }
.ours { color: #0b66d0 } .against { color: #6e7781 } .also { color: #b35900 }
@media (prefers-color-scheme: dark) {
  svg { color: #e6edf3 } .card { fill: #0d1117; stroke: #3d444d } .grid { stroke: #262c36 }
  .cut { stroke: #0d1117 }
  .soft, .against { color: #9198a1 } .ours { color: #58a6ff } .also { color: #e8a04c }
}`;

const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

export function tag(name: string, attributes: Record<string, string | number>, content = '') {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? Number(value.toFixed(1)) : value}"`,
  );
  return `<${name}${pairs.join('')}>${content}</${name}>`;
}

export const text = (x: number, y: number, content: string, style = '') =>
  tag('text', { x, y, class: style }, escaped(content));

export interface Caption {
  title: string;
  subtitle: string;
  footer: string;
}

/** A whole SVG file. `bottom` is where the drawing in `body` ends. */
export function card({ title, subtitle, footer }: Caption, bottom: number, body: string[]) {
  const height = bottom + 40;
  const parts = [
    tag('title', {}, escaped(title)),
    tag('style', {}, STYLE),
    tag('rect', { x: 0.5, y: 0.5, width: WIDTH - 1, height: height - 1, rx: 8, class: 'card' }),
    text(MARGIN, 34, title, 'title'),
    text(MARGIN, 54, subtitle, 'soft'),
    ...body,
    text(MARGIN, height - 16, footer, 'soft'),
  ];
  const frame = { width: WIDTH, height, viewBox: `0 0 ${WIDTH} ${height}`, role: 'img' };
  return `${tag('svg', { xmlns: 'http://www.w3.org/2000/svg', ...frame }, parts.join('\n'))}\n`;
}

export interface Lines {
  xs: string[];
  xTitle: string;
  series: { name: string; style: string; values: number[] }[];
  format(value: number): string;
}

/** Lines over the labels `xs`, on a logarithmic scale. */
export function lineChart(caption: Caption, { xs, xTitle, series, format }: Lines) {
  const [left, right, top, bottom] = [100, WIDTH - 270, TOP + 8, 370];
  const logs = series.flatMap(({ values }) => values.map(Math.log10));
  const [low, high] = [Math.floor(Math.min(...logs)), Math.floor(Math.max(...logs)) + 1];
  const x = (i: number) => left + 20 + ((right - left - 20) * i) / Math.max(xs.length - 1, 1);
  const y = (value: number) => bottom - ((bottom - top) * (Math.log10(value) - low)) / (high - low);

  const body = xs.map((label, i) => text(x(i), bottom + 20, label, 'soft middle'));
  body.push(text((left + right) / 2, bottom + 40, xTitle, 'soft middle'));
  for (let power = low; power <= high; power++) {
    const at = y(10 ** power);
    body.push(tag('line', { x1: left, x2: right, y1: at, y2: at, class: 'grid' }));
    body.push(text(left - 8, at + 4, format(10 ** power), 'soft end'));
  }

  // Each line is named at its right end, from the top down, with the names kept apart.
  const last = (values: number[]) => values[values.length - 1];
  const byLastValue = series.toSorted((a, b) => last(b.values) - last(a.values));
  let labelY = 0;
  for (const { name, style, values } of byLastValue) {
    const points = values.map((value, i) => `${x(i).toFixed(1)},${y(value).toFixed(1)}`).join(' ');
    labelY = Math.max(labelY + 16, y(last(values)) + 4);
    body.push(
      tag('polyline', { points, class: `line ${style}` }),
      ...values.map((v, i) =>
        tag('circle', { cx: x(i), cy: y(v), r: 3.5, class: `fill ${style}` }),
      ),
      text(
        right + 12,
        labelY,
        `${name}${style.includes('dashed') ? ' (dashed)' : ''}: ${format(last(values))}`,
        `bold ${style}`,
      ),
    );
  }
  return card(caption, bottom + 44, body);
}
