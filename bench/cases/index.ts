import type { Case } from '../types.js';
import { floors, sweeps } from './floors.js';
import { realWork } from './real-work.js';

/** Every case, in the order of the reports. */
export const cases: Case[] = [...realWork, ...floors, ...sweeps];
