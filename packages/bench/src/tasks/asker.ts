// A worker that asks the main thread's Map by message: for each key in turn, as a task that needs the answer would.

import { type MessagePort, parentPort } from 'node:worker_threads';
import { KEYS, keysOf } from './zone-work.js';

const port = parentPort as MessagePort;
const keys = keysOf(KEYS);
let [left, sum] = [0, 0];

port.on('message', (message: number | { count: number }) => {
  if (typeof message === 'number') sum += message;
  else [left, sum] = [message.count, 0];
  port.postMessage(left === 0 ? sum : keys[--left]);
});
