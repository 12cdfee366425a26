// The file that Piscina loads in each worker thread.

import { type MessagePort, parentPort } from 'node:worker_threads';
import { expose } from 'comlink';
import { endpointOf } from '../protocol/endpoint.js';
import type { Control, PiscinaTask } from '../protocol/messages.js';
import { Lifecycle } from './lifecycle.js';

let lifecycle: Lifecycle;

const control: Control = {
  init(setup) {
    lifecycle = new Lifecycle(setup, parentPort as MessagePort, (code) => process.exit(code));
    void lifecycle.init();
  },
  exit: () => void lifecycle.exit(0),
};

export default function receive(task: PiscinaTask): void {
  if ('port' in task) expose(control, endpointOf(task.port));
  else lifecycle.receive(task);
}
