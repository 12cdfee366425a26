import { CyclepoolError, Heap, type Pool, type PoolOptions } from '@cyclepool/core';
import {
  checkAtExit,
  DEFAULT_HEAP_SIZE,
  deleteRecordedFiles,
  endPool,
  explainExhaustion,
  KeptMemory,
  onFinding,
  regionOf,
} from '@cyclepool/core/internal';
import type { Rules } from '../../codec/rules.js';
import { type InContext, withoutContext } from '../../context.js';
import { listenToProcess } from '../../process-events.js';
import { after, type Cancel, nextTurn } from '../../real-time.js';
import * as ms from '../../timing.js';
import { ZoneRegistry } from '../../zones/registry.js';
import type { Call } from '../dispatch/call.js';
import { InputEncoder } from '../dispatch/input-encoder.js';
import { BufferStore } from '../memory/buffers.js';
import { type OwnedHeap, OwnerTable } from '../memory/owners.js';
import { layOut } from '../memory/wasm-layout.js';
import { type PlacesHost, WasmPlaces } from '../memory/wasm-places.js';
import { Meter, type Metrics } from '../metrics/meter.js';
import type { WorkerSnapshot, WorkerStats } from '../metrics/worker-gauge.js';
import type { Plan, Settings } from '../options.js';
import { Failure } from '../results/failure.js';
import { hasSubscribers, Tracer } from '../tracer.js';
import { Generation, type MasterContext } from './generation.js';
import { KeepAlive } from './keep-alive.js';
import { handleSignals } from './signals.js';
import type { StartThread } from './thread.js';
import type { Worker } from './worker.js';
import type { WorkerGroup } from './worker-group.js';

/** Takes a master from one generation to the next, and to its end: the counterpart of ngx_master_process_cycle. */
export class Supervisor implements MasterContext, PlacesHost {
  readonly startThread: StartThread;
  readonly settings: Settings;
  readonly heap: Heap;
  readonly owners: OwnerTable = new OwnerTable();
  readonly ownedHeap: OwnedHeap;
  readonly rules: Rules;
  readonly inputs: InputEncoder;
  readonly meter: Meter = new Meter();
  readonly buffers: BufferStore;
  readonly places: WasmPlaces | undefined;
  readonly keepAlive: KeepAlive;
  readonly zones: ZoneRegistry;
  readonly workers: Set<Worker> = new Set();
  /** That of the generation that takes new calls. */
  plan: Plan;
  /** The parent of the user's pools. */
  readonly #pools: Pool;
  /** Each removes a listener of the process. */
  readonly #listeners: Cancel[] = [];
  /** Those that are starting, serving or draining: at most two. */
  readonly #generations = new Set<Generation>();
  /** The one that takes new calls. */
  #current: { generation: Generation; group: WorkerGroup } | undefined;
  #lastNumber = 0;
  #tracer: Tracer | undefined;
  /** The end of the line of reloads. Never rejects. */
  #reloads: Promise<unknown> = Promise.resolve();
  /** Set from the first quit or stop on. */
  #closing: Promise<void> | undefined;
  /** How many calls had settled at the last `beforeExit`, unless something has kept the process alive since. */
  #settledAtRest: number | undefined;

  constructor(startThread: StartThread, settings: Settings, plan: Plan) {
    const { heapSize: size = DEFAULT_HEAP_SIZE, debug, threads, wasm } = settings;
    this.places = wasm ? new WasmPlaces(layOut(settings.heapSize, plan.workers), threads, this) : undefined;
    const heap = new Heap({ size, ...this.places?.master, debug });
    this.keepAlive = new KeepAlive(settings.unref ? () => this.#isIdle : undefined);
    this.rules = { policy: 'lend', heaps: [heap.buffer], keepBuffers: settings.keepBuffers };
    this.inputs = new InputEncoder(this.rules, this.owners);
    this.startThread = startThread;
    this.settings = settings;
    this.heap = heap;
    this.ownedHeap = this.owners.addHeap({ buffer: heap.buffer, offset: heap.offset, size }, []);
    this.buffers = new BufferStore(size, this.places);
    this.zones = new ZoneRegistry(settings.keepBuffers);
    this.#pools = heap.createPool({ name: 'master', blockSize: 112 });
    this.plan = plan;
    explainExhaustion(
      this.#pools,
      () => "This is the master's heap. Destroy its pools sooner, or raise heapSize.",
    );
    onFinding(this.#pools, (error) => [...this.#generations].at(-1)?.reporter.emit({ type: 'error', error }));
    const region = regionOf(heap.buffer, heap.offset, size);
    // If the whole process ends, no cleanup runs.
    if (threads) this.#listeners.push(listenToProcess('exit', () => deleteRecordedFiles(region)));
    if (settings.unref) this.#listeners.push(listenToProcess('beforeExit', () => this.#beforeExit()));
    if (settings.signals) this.#listeners.push(this.#handleSignals());
  }

  #handleSignals(): Cancel {
    return handleSignals({
      reload: () => {
        this.reload({}, withoutContext).catch((error) => {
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

  get state(): 'serving' | 'reloading' | 'ending' | 'ended' {
    if (this.#closing !== undefined) return this.#generations.size === 0 ? 'ended' : 'ending';
    return this.#generations.size > 1 ? 'reloading' : 'serving';
  }

  createPool(options: PoolOptions | undefined): Pool {
    if (this.#closing !== undefined) throw closedError();
    return this.#pools.child(options);
  }

  stats(): WorkerStats[] {
    return this.#listWorkers().map(({ gauge, state }) => gauge.stats(state));
  }

  inspect(): WorkerSnapshot[] {
    return this.#listWorkers().map(({ gauge }) => gauge.inspect());
  }

  metrics(): Metrics {
    return this.meter.read(this.#groups);
  }

  /** The start is the first reload. `inContext` is for `initModule`. */
  reload(changes: Partial<Plan>, inContext: InContext): Promise<void> {
    return withoutContext(() => {
      const update = (): void => this.keepAlive.update();
      const reload = this.#reloads.then(() => this.#succeed({ ...this.plan, ...changes }, inContext));
      this.#reloads = reload.then(update, update);
      return reload;
    });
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

  onRoom(): void {
    for (const group of this.#groups) group.onRoom();
  }

  #listWorkers(): Worker[] {
    return [...this.workers].sort((a, b) => a.gauge.generation - b.gauge.generation || a.slot - b.slot);
  }

  get #groups(): WorkerGroup[] {
    return [...this.#generations].flatMap(({ group }) => group ?? []);
  }

  get #isIdle(): boolean {
    return [...this.#generations].every(({ isIdle }) => isIdle);
  }

  /**
   * The program's own listeners may make calls, also after an await. So it quits only once they have had a round
   * in which they began nothing. Its turn makes Node emit the event again.
   */
  #beforeExit(): void {
    // The timeout of an unread stream may have given it work again.
    if (!this.#isIdle) this.keepAlive.update();
    const unreadStreams = (): Call[] => this.#groups.flatMap((group) => group.unreadStreams());
    if (this.#current === undefined || (this.#closing !== undefined && unreadStreams().length === 0)) return;
    const settled = this.meter.completed + this.meter.failed;
    const wasQuiet = this.#settledAtRest === settled;
    nextTurn(() => {
      this.keepAlive.update();
      this.#settledAtRest = settled;
      after(ms.QUIET_ROUND, () => (this.#settledAtRest = undefined));
      if (!wasQuiet || !this.#isIdle) return;
      // Calls may wait behind these, and the program may go on once those have settled.
      const streams = unreadStreams();
      const message =
        'The stream was aborted: nothing was reading it, and the process had nothing else to do.';
      for (const stream of streams)
        stream.abort(new Failure(new CyclepoolError('ERR_CLOSED', message), 'shared'));
      if (streams.length === 0) void this.quit();
    });
  }

  async #succeed(plan: Plan, inContext: InContext): Promise<void> {
    if (this.#closing !== undefined) throw closedError();
    this.places?.checkFit(plan.workers);
    if (hasSubscribers()) this.#tracer ??= new Tracer(this.#pools);
    const tracer = hasSubscribers() ? this.#tracer : undefined;
    const generation = new Generation(this, plan, ++this.#lastNumber, tracer);
    const old = this.#current;
    this.#generations.add(generation);
    this.keepAlive.update();
    try {
      // The switch is made in the same turn as the last check for a quit.
      await generation.start(inContext, (group) => {
        this.#current = { generation, group };
        this.plan = plan;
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
    this.keepAlive.close();
    await generation?.exitMaster();
    generation?.reporter.steps.watchCleanups(this.#pools);
    try {
      // A lease may be a view of an input.
      await endPool(
        this.#pools,
        { ending: 'the end of its master' },
        this.workers.size > 0 ? new KeptMemory() : undefined,
      );
    } catch (error) {
      generation?.reporter.failure("the cleanups of the master's pools", error);
    }
    await generation?.finish();
    checkAtExit(this.#pools);
    this.#generations.clear();
    this.buffers.close();
    this.#tracer?.close();
    for (const cancel of this.#listeners) cancel();
    // After a failed start there is no generation, and `onEvent` hears no more.
    if (generation === undefined) this.#tracer?.publish({ type: 'master-exit' }, {});
    else generation.reporter.emit({ type: 'master-exit' });
  }
}

function closedError(): CyclepoolError {
  return new CyclepoolError('ERR_CLOSED', 'The master has quit or stopped. Start a new one.');
}
