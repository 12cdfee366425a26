// The file that Piscina loads in each worker thread.

import { type MessagePort, parentPort } from 'node:worker_threads';
import { expose } from 'comlink';
import { endpointOf } from '../protocol/endpoint.js';
import type { Control, PiscinaTask } from '../protocol/messages.js';
import { Lifecycle } from './lifecycle.js';

/** Taken now, since a module may stub it. */
const exit = process.exit.bind(process);
let lifecycle: Lifecycle;

const control: Control = {
  init(setup) {
    lifecycle = new Lifecycle(setup, parentPort as MessagePort, exit);
    void lifecycle.init();
  },
  exit: () => void lifecycle.exit(0),
};

const isFirst = (task: PiscinaTask): task is { port: MessagePort } => Object.hasOwn(task, 'port');

export default function receive(task: PiscinaTask): void {
  if (isFirst(task)) expose(control, endpointOf(task.port));
  else lifecycle.receive(task);
}
