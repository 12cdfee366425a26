import type { Heap } from '@cyclepool/core';
import { endPool, KeptMemory } from '@cyclepool/core/internal';
import { collectTasks, loadModule } from '../protocol/load.js';
import type { Cycle, Module } from '../protocol/module.js';
import { parcelOf } from '../protocol/packer.js';
import type { Parcel } from '../protocol/parcel.js';
import type { BufferStore } from './buffers.js';
import { Crew, type CrewHost } from './crew.js';
import { Reporter } from './events.js';
import type { Plan, Settings } from './options.js';
import type { ThreadKit } from './thread.js';
import { Worker, type WorkerListener } from './worker.js';

/** What all generations of a master share. */
export interface Site {
  readonly kit: ThreadKit;
  readonly settings: Settings;
  readonly heap: Heap;
  readonly buffers: BufferStore;
  /** The workers that run, or whose heaps are pinned by leases. */
  readonly workers: Set<Worker>;
}

/** One configuration's life in the master: its cycle pool, its hooks and its crew. */
export class Generation implements CrewHost {
  readonly reporter: Reporter;
  readonly #site: Site;
  readonly #plan: Plan;
  readonly #cycle: Cycle;
  readonly #modules: Module[] = [];
  readonly #inherited: Parcel[] = [];
  /** A lease may hold inherited views, so the cycle pool's memory stays while any is open. */
  readonly #kept = new KeptMemory();
  /** Set once every `initModule` has run. */
  #crew: Crew | undefined;
  #unvacated = 0;
  #stopError: Error | undefined;

  constructor(site: Site, plan: Plan, generation: number) {
    this.#plan = plan;
    this.reporter = new Reporter(site.settings.onEvent, generation);
    this.#site = site;
    this.#cycle = {
      pool: site.heap.createPool({ name: 'cycle' }),
      generation,
      config: structuredClone(plan.config),
    };
  }

  /** Calls `onReady` when all workers are. Otherwise it unwinds all that began, and rejects with the cause. */
  async start(onReady: (crew: Crew) => void): Promise<void> {
    this.reporter.emit({ type: 'generation-start' });
    try {
      for (const url of this.#plan.modules) this.#modules.push(await loadModule(url));
      collectTasks(this.#modules);
      for (const module of this.#modules) {
        if (this.#stopError !== undefined) throw this.#stopError;
        const inherited = await module.initModule?.(this.#cycle);
        this.#inherited.push(parcelOf(inherited, `The result of initModule of module "${module.name}"`));
      }
      if (this.#stopError !== undefined) throw this.#stopError;
      this.#crew = new Crew(this.#plan.workers, this.#site.settings, this.reporter, this);
      await this.#crew.ready;
      if (this.#stopError !== undefined) throw this.#stopError;
    } catch (error) {
      await this.finish();
      throw error;
    }
    this.reporter.emit({ type: 'generation-ready' });
    onReady(this.#crew);
  }

  stop(error: Error): void {
    this.#stopError ??= error;
    this.#crew?.stop(error);
  }

  async exitMaster(): Promise<void> {
    for (const module of this.#modules) {
      try {
        await module.exitMaster?.(this.#cycle);
      } catch (error) {
        this.reporter.failure(`exitMaster of module "${module.name}"`, error);
      }
    }
  }

  /** Waits for the last worker, then destroys the cycle pool. */
  async finish(): Promise<void> {
    await this.#crew?.gone;
    try {
      await endPool(this.#cycle.pool, this.#kept);
    } catch (error) {
      this.reporter.failure("the cleanups of the master's cycle pool", error);
    }
    this.#freeIfUnpinned();
    this.reporter.emit({ type: 'generation-exit' });
  }

  hire(slot: number, listener: WorkerListener): Worker {
    const { kit, settings, buffers, workers } = this.#site;
    const setup = {
      slot,
      generation: this.#cycle.generation,
      modules: this.#plan.modules,
      config: this.#plan.config,
      inherited: this.#inherited,
      buffer: buffers.take(),
      debug: settings.debug,
      maxTasks: settings.maxTasksPerWorker,
      maxMemory: settings.maxWorkerMemory,
    };
    const worker = new Worker(kit, settings, setup, this.reporter, listener);
    workers.add(worker);
    this.#unvacated++;
    return worker;
  }

  onVacated(worker: Worker): void {
    this.#site.workers.delete(worker);
    // Twice the workers is what a reload needs at once.
    this.#site.buffers.put(worker.buffer, 2 * this.#plan.workers);
    this.#unvacated--;
    this.#freeIfUnpinned();
  }

  #freeIfUnpinned(): void {
    try {
      if (this.#unvacated === 0) this.#kept.free();
    } catch (error) {
      this.reporter.failure("the release of the master's cycle pool", error);
    }
  }
}
