// The file that Piscina loads in each worker thread.

import { type MessagePort, parentPort, setEnvironmentData } from 'node:worker_threads';
import { expose } from 'comlink';
import { endpointOf } from '../protocol/endpoint.js';
import type { Control, PiscinaTask } from '../protocol/messages.js';
import { Lifecycle } from './lifecycle.js';

/** Taken now, since a module may stub it. */
const exit = process.exit.bind(process);
let lifecycle: Lifecycle;

const control: Control = {
  init(setup) {
    for (const [key, value] of setup.environment?.data ?? [])
      setEnvironmentData(key as string, value as string);
    for (const [name, value] of setup.environment?.variables ?? []) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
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
