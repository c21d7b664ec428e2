import { ThreadWorker } from 'poolifier';
import { echo } from './jobs.js';

export default new ThreadWorker({ echo });
