// The zones that one generation declares, and how a reload brings its changes into force.
//
// A zone grows at once, since the new generation's hooks may need the room. It shrinks, and takes its new `evict` and
// `ttl`, only when the new workers are ready. So a reload that fails has lost nothing.

import { CyclepoolError } from '@cyclepool/core';
import { invalidArgument } from '@cyclepool/core/internal';
import { after } from '../real-time.js';
import { type Declaration, readDeclaration, type Zone, type ZoneOptions } from './api.js';
import { busyError } from './handle.js';
import { lateDeclaration, lookUp } from './names.js';
import { BUSY, FULL } from './outcomes.js';
import type { MasterZone, ZoneRegistry } from './registry.js';
import type { ZoneSetup } from './worker-zones.js';

/** A zone is busy if a writer has died unheard, and the pause lets the master hear of it. */
const RESIZE_ATTEMPTS = 5;
const PAUSE_MILLISECONDS = 20;

interface Declared {
  readonly zone: MasterZone;
  readonly declaration: Declaration;
  /** The name of the module that made it. */
  readonly module: string;
}

export class Declarations {
  /** The name of the module whose `initModule` is running. Only that may declare. */
  #declarer: string | undefined = undefined;
  readonly #registry: ZoneRegistry;
  readonly #declared = new Map<string, Declared>();

  constructor(registry: ZoneRegistry) {
    this.#registry = registry;
  }

  /** Runs a module's `initModule`. */
  async acceptFrom(module: string, hook: () => unknown): Promise<unknown> {
    this.#declarer = module;
    try {
      return await hook();
    } finally {
      this.#declarer = undefined;
    }
  }

  /** `cycle.zone`, in the master. */
  zone(name: string, options: ZoneOptions | undefined): Zone {
    if (typeof name !== 'string' || name === '')
      throw invalidArgument("A zone's name", 'a non-empty string', name);
    if (options !== undefined) this.#declare(name, readDeclaration(name, options));
    return lookUp(this.#declared, name).zone.handle;
  }

  register(): ZoneSetup | undefined {
    if (this.#declared.size === 0) return undefined;
    return this.#registry.register(Array.from(this.#declared.values(), ({ zone }) => zone));
  }

  /** Throws if a zone cannot take its new size. */
  async bringIntoForce(): Promise<void> {
    // What may fail comes before what may evict.
    const all = [...this.#declared.values()].sort(
      (a, b) => Number(a.declaration.evict) - Number(b.declaration.evict),
    );
    for (const { zone, declaration } of all) {
      const { size, evict } = declaration;
      const outcome = await resizePatiently(zone, size, evict);
      if (outcome === BUSY) throw busyError(zone.name);
      if (outcome !== FULL) continue;
      throw new CyclepoolError(
        'ERR_OUT_OF_MEMORY',
        `Zone "${zone.name}" cannot shrink to ${size} bytes, which are too few for its entries and their index. Delete some first, or declare it larger or with evict: true.`,
      );
    }
    for (const { zone, declaration } of all) {
      zone.setPolicy(declaration);
      zone.inForce = declaration;
    }
  }

  /** For a start that has failed. A zone that has filled beyond its old size keeps the new one. */
  async undo(): Promise<void> {
    for (const { zone } of this.#declared.values())
      if (zone.inForce !== undefined) await resizePatiently(zone, zone.inForce.size, false);
  }

  /** Once the generation's workers and cleanups are over. The last one's zones stay, for the program to read. */
  release(): void {
    for (const { zone } of this.#declared.values()) this.#registry.release(zone);
  }

  #declare(name: string, declaration: Declaration): void {
    const module = this.#declarer;
    if (module === undefined) throw lateDeclaration(name);
    const earlier = this.#declared.get(name);
    if (earlier === undefined) {
      const zone = this.#registry.hold(name, declaration);
      this.#declared.set(name, { zone, declaration, module });
      // If it is busy, it grows when the workers are ready.
      if (declaration.size > zone.table.size) zone.resize(declaration.size, false);
    } else if (describe(earlier.declaration) !== describe(declaration)) {
      throw new CyclepoolError(
        'ERR_INVALID_ARGUMENT',
        `Zone "${name}" is declared as ${describe(earlier.declaration)} by module "${earlier.module}", but as ${describe(declaration)} by module "${module}". Make them agree, or rename one.`,
      );
    }
  }
}

function describe({ size, evict, ttl }: Declaration): string {
  return `{ size: ${size}, evict: ${evict}, ttl: ${ttl} }`;
}

async function resizePatiently(zone: MasterZone, size: number, mayEvict: boolean): Promise<number> {
  for (let attempt = 1; ; attempt++) {
    const outcome = zone.resize(size, mayEvict);
    if (outcome !== BUSY || attempt === RESIZE_ATTEMPTS) return outcome;
    await new Promise<void>((resolve) => after(PAUSE_MILLISECONDS, resolve));
  }
}
