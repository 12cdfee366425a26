import { availableParallelism } from 'node:os';
import { CyclepoolError, type Heap } from '@cyclepool/core';
import { endPool, KeptMemory, memoryOf, type Spans } from '@cyclepool/core/internal';
import type { Message } from '../../codec/message.js';
import { cloneValue, messageWith, pack } from '../../codec/parcel.js';
import type { Rules } from '../../codec/rules.js';
import type { InContext } from '../../context.js';
import { collectTasks } from '../../protocol/load.js';
import { type Cycle, type Module, type ModuleSource, withZones } from '../../protocol/module.js';
import { runHook } from '../../trace/step-tracer.js';
import { Declarations } from '../../zones/declarations.js';
import { failureIn, Reporter } from '../events.js';
import type { BufferStore } from '../memory/buffers.js';
import { type OwnedHeap, Owner } from '../memory/owners.js';
import type { Plan } from '../options.js';
import { hasSubscribers, type Tracer } from '../tracer.js';
import { importInMaster } from './import.js';
import { Worker, type WorkerContext, type WorkerHost } from './worker.js';
import { type GroupContext, type GroupHost, WorkerGroup } from './worker-group.js';

/** What all generations of a master share. */
export interface MasterContext extends GroupContext, WorkerContext {
  readonly heap: Heap;
  /** The master's heap, in that table. */
  readonly ownedHeap: OwnedHeap;
  /** How the master writes values. */
  readonly rules: Rules;
  readonly buffers: BufferStore;
}

/** One configuration's life in the master: its cycle pool, its hooks and its group. */
export class Generation implements GroupHost {
  readonly reporter: Reporter;
  readonly queueBuffer: SharedArrayBuffer;
  readonly zones: Declarations;
  /** Set once every `initModule` has run. */
  group: WorkerGroup | undefined = undefined;
  readonly #context: MasterContext;
  readonly #plan: Plan;
  readonly #cycle: Cycle;
  readonly #modules: Module[] = [];
  /** For each worker: what each `initModule` returned, and then the config. */
  readonly #inherited: Message[] = [];
  /** That of its cycle pool, whose memory stays while a lease may show it. */
  readonly #owner = new Owner(undefined, (pins) => pins === 0 && this.#free());
  readonly #kept = new KeptMemory();
  #spans: Spans = [];
  #hasStarted = false;
  #stopError: CyclepoolError | undefined;

  constructor(context: MasterContext, plan: Plan, generation: number, tracer: Tracer | undefined) {
    this.#plan = plan;
    this.reporter = new Reporter(context.settings.onEvent, tracer, generation);
    this.#context = context;
    this.queueBuffer = context.buffers.takeQueue();
    this.zones = new Declarations(context.zones);
    const cycle = {
      pool: context.heap.createPool({ name: 'cycle' }),
      generation,
      workers: plan.workers,
      config: cloneValue(plan.config, 'config', context.settings.keepBuffers),
    };
    this.#cycle = withZones(cycle, (name, options) => this.zones.zone(name, options));
    context.ownedHeap.owners.add(this.#owner);
  }

  /**
   * Calls `onReady` when its first workers are. Otherwise it unwinds all that began, and rejects with the cause.
   * `inContext` is for the hooks.
   */
  async start(inContext: InContext, onReady: (group: WorkerGroup) => void): Promise<void> {
    const { rules } = this.#context;
    this.reporter.emit({ type: 'generation-start' });
    try {
      for (const source of this.#plan.modules)
        this.#modules.push(source.module ?? (await this.#load(source)));
      collectTasks(this.#modules);
      for (const module of this.#modules) {
        if (this.#stopError !== undefined) throw this.#stopError;
        const inherited = await this.zones.acceptFrom(module.name, () =>
          runHook(this.reporter.steps, module, 'initModule', () =>
            inContext(() => module.initModule?.(this.#cycle)),
          ),
        );
        this.#inherited.push(
          messageWith(inherited, `The result of initModule of module "${module.name}"`, rules),
        );
      }
      // Last, so that it tells of the heaps that the hooks have built in its buffers.
      this.#inherited.push(messageWith(this.#plan.config, 'config', rules));
      if (this.#stopError !== undefined) throw this.#stopError;
      this.#context.keepAlive.open();
      // A bad reload must fail while the old generation can still serve on.
      const least = this.#cycle.generation === 1 ? 0 : 1;
      this.group = new WorkerGroup(this.#plan.workers, least, this.#context, this);
      await this.group.ready;
      if (this.#stopError !== undefined) throw this.#stopError;
      await this.zones.bringIntoForce();
      if (this.#stopError !== undefined) throw this.#stopError;
    } catch (error) {
      if (this.reporter.tracer !== undefined)
        this.reporter.trace({ type: 'error', error: failureIn('the start', error) });
      // Its workers are ready, if it was a zone that failed.
      this.group?.stop(new CyclepoolError('ERR_CLOSED', 'The start has failed.'));
      await this.finish();
      await this.zones
        .undo()
        .catch((cause) => this.reporter.failure('the return of a zone to its size', cause));
      this.zones.release();
      throw error;
    }
    this.reporter.emit({ type: 'generation-ready' });
    this.#hasStarted = true;
    onReady(this.group);
  }

  get isIdle(): boolean {
    return this.#hasStarted && this.group?.isIdle === true;
  }

  stop(error: CyclepoolError): void {
    this.#stopError ??= error;
    this.group?.stop(error);
  }

  async exitMaster(): Promise<void> {
    for (const module of this.#modules) {
      try {
        await runHook(this.reporter.steps, module, 'exitMaster', () => module.exitMaster?.(this.#cycle));
      } catch (error) {
        this.reporter.failure(`exitMaster of module "${module.name}"`, error);
      }
    }
  }

  /** Waits for the last worker, then destroys the cycle pool. */
  async finish(): Promise<void> {
    await this.group?.gone;
    this.#context.buffers.putQueue(this.queueBuffer);
    this.reporter.steps.watchCleanups(this.#cycle.pool);
    try {
      await endPool(this.#cycle.pool, { ending: 'the end of its generation' }, this.#kept);
    } catch (error) {
      this.reporter.failure("the cleanups of the master's cycle pool", error);
    }
    const { owners, ownedHeap } = this.#context;
    ownedHeap.owners.delete(this.#owner);
    this.#spans = this.#kept.spans();
    owners.addLoan(ownedHeap, this.#spans, this.#owner);
    this.#owner.unpin();
    this.reporter.emit({ type: 'generation-exit' });
  }

  spawn(slot: number, host: WorkerHost): Worker {
    const { settings, buffers, workers } = this.#context;
    const envelopes = this.#inherited.map((message) => pack(message, false));
    const parcels = envelopes.map(({ parcel }) => parcel);
    const { heap, link } = buffers.take();
    const zones = this.zones.register();
    const setup = {
      claimer: host.dispatcher.takeClaimer(),
      slot,
      generation: this.#cycle.generation,
      workers: this.#plan.workers,
      cores: availableParallelism(),
      modules: this.#plan.modules.map((source) =>
        settings.threads ? { ...source, module: undefined } : source,
      ),
      config: parcels[parcels.length - 1],
      inherited: parcels.slice(0, -1),
      heap,
      heaps: [this.#context.heap.buffer, heap.buffer] as const,
      memory: memoryOf(heap.buffer),
      queue: this.queueBuffer,
      link,
      zones,
      debug: settings.debug,
      keepBuffers: settings.keepBuffers,
      hasThread: settings.threads,
      isTraced: this.reporter.tracer !== undefined && hasSubscribers(),
      maxTasks: settings.maxTasksPerWorker,
      maxMemory: settings.maxWorkerMemory,
    };
    const transfer = envelopes.flatMap((envelope) => envelope.transfer);
    if (zones !== undefined) transfer.push(zones.port);
    const worker = new Worker(this.#context, this.reporter, this.#owner, setup, transfer, host);
    workers.add(worker);
    return worker;
  }

  onVacated(worker: Worker): void {
    this.#context.workers.delete(worker);
    const { buffers, settings } = this.#context;
    const { workers } = this.#plan;
    // Twice the workers is what a reload needs at once. Without threads, a worker's timers outlive it, and may write.
    const limit = settings.threads && worker.exitReason !== 'idle' ? 2 * workers : 0;
    buffers.put(worker.buffers, limit, settings.minWorkers < workers ? settings.idleTimeout : Infinity);
  }

  #load(source: ModuleSource): Promise<Module> {
    return this.reporter.steps.run({ kind: 'load', name: String(source.url) }, () =>
      importInMaster(source, this.#context.settings.startTimeout),
    );
  }

  #free(): void {
    this.#context.owners.removeLoan(this.#context.ownedHeap, this.#spans);
    try {
      this.#kept.free();
    } catch (error) {
      this.reporter.failure("the release of the master's cycle pool", error);
    }
  }
}
