import type { Case } from '../types.js';
import { floors, sweeps } from './floors.js';
import { pool } from './pool.js';
import { realWork } from './real-work.js';

/** Every case, in the order of the reports. */
export const cases: Case[] = [...realWork, ...pool, ...floors, ...sweeps];
