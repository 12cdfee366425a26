import { CyclepoolError, Heap, type Pool, type PoolOptions } from '@cyclepool/core';
import { endPool, KeptMemory, type Region, regionOf } from '@cyclepool/core/internal';
import { realTimers } from '../../builtins.js';
import type { SharedView } from '../../codec/binaries.js';
import type { Rules } from '../../codec/format.js';
import type { Zone } from '../../zones/api.js';
import { ZoneRegistry } from '../../zones/registry.js';
import { Meter, type Metrics } from '../metrics/meter.js';
import type { Plan, Settings } from '../options.js';
import { BufferStore } from './buffers.js';
import { Generation, type MasterContext } from './generation.js';
import { unwatchFiles, watchFiles } from './heap-files.js';
import { handleSignals } from './signals.js';
import type { StartThread } from './thread.js';
import type { WorkerStats } from './worker.js';
import type { WorkerGroup } from './worker-group.js';

/** Takes a master from one generation to the next, and to its end: the counterpart of ngx_master_process_cycle. */
export class Supervisor {
  readonly meter: Meter = new Meter();
  readonly #context: MasterContext;
  readonly #region: Region;
  /** The parent of the user's pools. */
  readonly #pools: Pool;
  readonly #removeSignals: (() => void) | undefined;
  /** Those that are starting, serving or draining: at most two. */
  readonly #generations = new Set<Generation>();
  /** The one that takes new calls. */
  #current: { generation: Generation; group: WorkerGroup } | undefined;
  /** Keeps the process alive, even while no slot has a worker. */
  #keepAlive: NodeJS.Timeout | undefined;
  #plan: Plan;
  #lastNumber = 0;
  /** The end of the line of reloads. Never rejects. */
  #reloads: Promise<unknown> = Promise.resolve();
  /** Set from the first quit or stop on. */
  #closing: Promise<void> | undefined;

  constructor(startThread: StartThread, settings: Settings, plan: Plan) {
    const heap = new Heap({ size: settings.heapSize, debug: settings.debug });
    this.#context = {
      startThread,
      settings,
      heap,
      rules: { heaps: [heap.buffer], keepBuffers: settings.keepBuffers },
      meter: this.meter,
      buffers: new BufferStore(settings.heapSize),
      zones: new ZoneRegistry(settings.keepBuffers),
      workers: new Set(),
      generations: new Set(),
    };
    this.#region = regionOf(heap.buffer, 0, settings.heapSize);
    if (settings.threads) watchFiles(this.#region);
    this.#pools = heap.createPool({ name: 'master', blockSize: 112 });
    this.#plan = plan;
    if (!settings.signals) return;
    this.#removeSignals = handleSignals({
      reload: () => {
        this.reload({}).catch((error) => {
          if (this.#closing === undefined)
            this.#current?.generation.reporter.failure('the reload on SIGHUP', error);
        });
      },
      quit: () => void this.quit(),
      stop: () => void this.stop(),
    });
  }

  /** The group that takes new calls. Throws after a quit or stop. */
  get group(): WorkerGroup {
    if (this.#closing !== undefined || this.#current === undefined) throw closedError();
    return this.#current.group;
  }

  get workers(): number {
    return this.#plan.workers;
  }

  get settings(): Settings {
    return this.#context.settings;
  }

  get rules(): Rules {
    return this.#context.rules;
  }

  /** For inputs that may go to a later generation than the present one. */
  pinAcrossReloads(views: readonly SharedView[]): () => void {
    return this.#current?.generation.pinWithOwnPool(views) ?? (() => {});
  }

  createPool(options: PoolOptions | undefined): Pool {
    if (this.#closing !== undefined) throw closedError();
    return this.#pools.child(options);
  }

  zone(name: string): Zone {
    return this.#context.zones.open(name);
  }

  stats(): WorkerStats[] {
    const stats = [...this.#context.workers].map((worker) => worker.stats());
    return stats.sort((a, b) => a.generation - b.generation || a.slot - b.slot);
  }

  metrics(): Metrics {
    return this.meter.read(this.#generations);
  }

  /** The start is the first reload. */
  reload(changes: Partial<Plan>): Promise<void> {
    const reload = this.#reloads.then(() => this.#succeed({ ...this.#plan, ...changes }));
    this.#reloads = reload.catch(() => {});
    return reload;
  }

  quit(): Promise<void> {
    if (this.#closing !== undefined) return this.#closing;
    this.#closing = this.#reloads.then(() => this.#exit());
    this.#current?.group.drain('quit');
    const newest = [...this.#generations].at(-1);
    if (newest !== this.#current?.generation) newest?.stop(closedError());
    return this.#closing;
  }

  stop(): Promise<void> {
    const error = new CyclepoolError(
      'ERR_CLOSED',
      'The master was stopped before this could end. quit() waits for calls.',
    );
    for (const generation of this.#generations) generation.stop(error);
    return this.quit();
  }

  async #succeed(plan: Plan): Promise<void> {
    if (this.#closing !== undefined) throw closedError();
    const generation = new Generation(this.#context, plan, ++this.#lastNumber);
    const old = this.#current;
    this.#generations.add(generation);
    try {
      // The switch is made in the same turn as the last check for a quit.
      await generation.start((group) => {
        this.#current = { generation, group };
        this.#plan = plan;
        this.#keepAlive ??= realTimers.setInterval(() => {}, 2 ** 31 - 1);
        old?.group.drain('reload');
      });
    } catch (error) {
      this.#generations.delete(generation);
      throw error;
    }
    if (old === undefined) return;
    await old.generation.finish();
    old.generation.zones.release();
    this.#generations.delete(old.generation);
  }

  async #exit(): Promise<void> {
    const generation = this.#current?.generation;
    await this.#current?.group.gone;
    realTimers.clearInterval(this.#keepAlive);
    await generation?.exitMaster();
    try {
      // A lease may be a view of an input.
      await endPool(this.#pools, this.#context.workers.size > 0 ? new KeptMemory() : undefined);
    } catch (error) {
      generation?.reporter.failure("the cleanups of the master's pools", error);
    }
    await generation?.finish();
    this.#generations.clear();
    this.#context.buffers.close();
    unwatchFiles(this.#region);
    this.#removeSignals?.();
    generation?.reporter.emit({ type: 'master-exit' });
  }
}

function closedError(): CyclepoolError {
  return new CyclepoolError('ERR_CLOSED', 'The master has quit or stopped. Start a new one.');
}
