import { servePool } from 'ringway/pool';
import * as jobs from './jobs.js';

servePool(jobs);
