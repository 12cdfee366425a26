import { ThreadWorker } from 'poolifier';
import echo from './plain.js';

export default new ThreadWorker(echo);
