// The zones of one master: their tables, and the workers that must hear of a new one.

import type { MessagePort } from 'node:worker_threads';
import { threads } from '../builtins.js';
import type { Declaration } from './api.js';
import { type Home, ZoneHandle } from './handle.js';
import * as at from './layout.js';
import { recover } from './locks.js';
import { lookUp } from './names.js';
import { DONE } from './outcomes.js';
import { resize } from './resize.js';
import { Table, type Writer } from './table.js';
import type { Address, ZoneSetup } from './worker-zones.js';

/** It cannot hear of a holder's death while it waits. */
const MASTER: Writer = { number: 1, patience: 1000 };

/** One zone, in the master. */
export class MasterZone implements Home {
  table: Table;
  readonly name: string;
  readonly handle: ZoneHandle;
  /** That of the generation that serves. A zone has none until the first that declares it does. */
  inForce: Declaration | undefined = undefined;
  /** How many living generations declare it. */
  users = 0;
  readonly #ports: ReadonlyMap<number, MessagePort>;

  constructor(name: string, size: number, keepBuffers: boolean, ports: ReadonlyMap<number, MessagePort>) {
    this.table = Table.create(size, MASTER);
    this.name = name;
    this.handle = new ZoneHandle(name, this, keepBuffers);
    this.#ports = ports;
  }

  get address(): Address {
    return { name: this.name, buffer: this.table.buffer, size: this.table.size };
  }

  setPolicy({ evict, ttl }: Declaration): void {
    this.table.words[at.EVICTS] = Number(evict);
    this.table.floats[at.DEFAULT_TTL >> 1] = ttl;
  }

  /** DONE, FULL or BUSY. */
  resize(size: number, mayEvict: boolean): number {
    if (size === this.table.size) return DONE;
    return resize(this.table, size, mayEvict, (table) => {
      this.table = table;
      for (const port of this.#ports.values()) port.postMessage(this.address);
    });
  }
}

export class ZoneRegistry {
  readonly #zones = new Map<string, MasterZone>();
  readonly #keepBuffers: boolean;
  /** By the writer's number. */
  readonly #ports = new Map<number, MessagePort>();
  #lastWriter = MASTER.number;

  constructor(keepBuffers: boolean) {
    this.#keepBuffers = keepBuffers;
  }

  open(name: string): ZoneHandle {
    return lookUp(this.#zones, name).handle;
  }

  /** The zone of that name, which is created if there is none. It stays until it is released as often. */
  hold(name: string, declaration: Declaration): MasterZone {
    let zone = this.#zones.get(name);
    if (zone === undefined) {
      zone = new MasterZone(name, declaration.size, this.#keepBuffers, this.#ports);
      zone.setPolicy(declaration);
      this.#zones.set(name, zone);
    }
    zone.users++;
    return zone;
  }

  release(zone: MasterZone): void {
    if (--zone.users > 0) return;
    this.#zones.delete(zone.name);
    zone.table.words[at.STATE] = at.DROPPED;
  }

  /** What a new worker needs. It must be unregistered once its thread has stopped. */
  register(zones: readonly MasterZone[]): ZoneSetup {
    const { port1, port2 } = new threads.MessageChannel();
    const writer = ++this.#lastWriter;
    this.#ports.set(writer, port1);
    return { writer, addresses: zones.map(({ address }) => address), port: port2 };
  }

  unregister(writer: number): void {
    for (const { table } of this.#zones.values()) recover(table, writer);
    this.#ports.get(writer)?.close();
    this.#ports.delete(writer);
  }
}
