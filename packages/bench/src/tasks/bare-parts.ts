import { parentPort } from 'node:worker_threads';
import { parts } from './work.js';

parentPort?.on('message', (request) => {
  for (const part of parts(request)) parentPort?.postMessage(part);
  parentPort?.postMessage(null);
});
