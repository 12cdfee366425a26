// The zones of one worker.

import type { MessagePort } from 'node:worker_threads';
import { threads } from '../builtins.js';
import type { Zone } from './api.js';
import { ZoneHandle } from './handle.js';
import { lateDeclaration, undeclared } from './names.js';
import { Table, type Writer } from './table.js';

/** Where a zone's table is. */
export interface Address {
  name: string;
  buffer: SharedArrayBuffer;
  size: number;
}

export interface ZoneSetup {
  writer: number;
  addresses: Address[];
  /** Gets the Address of each zone that moves. A worker can read it in the middle of a task. */
  port: MessagePort;
}

export class WorkerZones {
  readonly #zones = new Map<string, { home: { table: Table }; handle: Zone }>();

  constructor(setup: ZoneSetup | undefined, keepBuffers: boolean) {
    if (setup === undefined) return;
    const { port } = setup;
    const writer: Writer = { number: setup.writer, patience: Number.POSITIVE_INFINITY };
    const move = ({ name, buffer, size }: Address): void => {
      const zone = this.#zones.get(name);
      if (zone !== undefined) zone.home.table = new Table(buffer, size, writer);
    };
    const catchUp = (): boolean => {
      const received = threads.receiveMessageOnPort(port);
      if (received !== undefined) move(received.message);
      return received !== undefined;
    };
    for (const { name, buffer, size } of setup.addresses) {
      const home = { table: new Table(buffer, size, writer), catchUp };
      this.#zones.set(name, { home, handle: new ZoneHandle(name, home, keepBuffers) });
    }
    // So that a worker which does not use a zone lets go of its old table too.
    port.on('message', move).unref();
  }

  /** `cycle.zone`, in a worker. */
  zone(name: string, options: unknown): Zone {
    if (options !== undefined) throw lateDeclaration(name);
    const zone = this.#zones.get(name);
    if (zone === undefined) throw undeclared(name, this.#zones.keys());
    return zone.handle;
  }
}
