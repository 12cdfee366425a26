import { parentPort } from 'node:worker_threads';
import echo from './plain.js';

parentPort?.on('message', ([id, value]) => parentPort?.postMessage([id, echo(value)]));
