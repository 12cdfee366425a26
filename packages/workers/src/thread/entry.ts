// The file that Piscina loads in each worker thread.

import { expose } from 'comlink';
import { endpointOf } from '../protocol/endpoint.js';
import type { Control, Delivery } from '../protocol/messages.js';
import { Lifecycle } from './lifecycle.js';

let lifecycle: Lifecycle;

const control: Control = {
  init(setup) {
    lifecycle = new Lifecycle(setup);
    void lifecycle.init();
  },
  exit: () => void lifecycle.exit(0),
};

export default function receive(delivery: Delivery): void {
  if ('port' in delivery) expose(control, endpointOf(delivery.port));
  else lifecycle.receive(delivery);
}
