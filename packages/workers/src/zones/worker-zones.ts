// The zones of one worker.

import type { MessagePort } from 'node:worker_threads';
import { threads } from '../builtins.js';
import type { Zone } from './api.js';
import { ZoneHandle } from './handle.js';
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

/** By name. */
export function openZones(
  { writer: number, addresses, port }: ZoneSetup,
  keepBuffers: boolean,
): Map<string, Zone> {
  const writer: Writer = { number, patience: Infinity };
  const homes = new Map<string, { table: Table; catchUp(): boolean }>();
  const move = ({ name, buffer, size }: Address): void => {
    const home = homes.get(name);
    if (home !== undefined) home.table = new Table(buffer, size, writer);
  };
  const catchUp = (): boolean => {
    const received = threads.receiveMessageOnPort(port);
    if (received !== undefined) move(received.message);
    return received !== undefined;
  };
  for (const { name, buffer, size } of addresses)
    homes.set(name, { table: new Table(buffer, size, writer), catchUp });
  // So that a worker which does not use a zone lets go of its old table too.
  port.on('message', move).unref();
  return new Map(Array.from(homes, ([name, home]) => [name, new ZoneHandle(name, home, keepBuffers)]));
}
