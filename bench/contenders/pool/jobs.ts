// What the pools' workers run. Piscina and Tinypool load this file itself.
import { maskLine } from '../../../examples/pipeline/mask.js';

export const echo = (value: unknown) => value;

export const mask = maskLine;

export const maskAll = (lines: string[]) => lines.map(maskLine);
