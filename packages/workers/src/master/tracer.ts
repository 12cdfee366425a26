import type { Channel } from 'node:diagnostics_channel';
import type { HeapSnapshot, Pool } from '@cyclepool/core';
import { readHeap, requireBuiltin } from '@cyclepool/core/internal';
import { after, type Cancel, wallTime } from '../real-time.js';
import type { Activity } from '../trace/events.js';
import { HeapWatcher } from '../trace/heap-watcher.js';
import { type StepTracer, traceSteps } from '../trace/step-tracer.js';
import { Throttle } from '../trace/throttle.js';

/** Between two samples of the workers: the greater of the first, and the second for each worker. */
const MIN_INTERVAL = 10;
const INTERVAL_PER_WORKER = 2.5;

const channel: Channel = requireBuiltin('node:diagnostics_channel').channel('cyclepool');
let lastMasterId = 0;

/** Whom a message is about. With no `workerId` it is the master. */
export interface Subject {
  generation?: number;
  slot?: number;
  workerId?: number;
}

export interface SampledWorker extends Subject {
  readActivity(): Activity;
  inspect(): HeapSnapshot;
}

export function hasSubscribers(): boolean {
  return channel.hasSubscribers;
}

/** Publishes what one master does on the diagnostics channel. A master has none until somebody subscribes. */
export class Tracer {
  readonly #masterId = ++lastMasterId;
  readonly #pool: Pool;
  readonly #heap: HeapWatcher;
  readonly #workers = new Set<SampledWorker>();
  readonly #heaps = new Throttle(1);
  #cancelSample: Cancel | undefined;

  /** The pool is any in the master's heap. */
  constructor(pool: Pool) {
    this.#pool = pool;
    this.#heap = new HeapWatcher(pool, (observation) => this.publish(observation, {}));
    this.#scheduleSample();
  }

  publish<Detail extends { type: string }>(detail: Detail, { generation, slot, workerId }: Subject): void {
    if (channel.hasSubscribers)
      channel.publish({ time: wallTime(), masterId: this.#masterId, generation, slot, workerId, ...detail });
  }

  /** For the master's own steps. */
  stepsOf(generation: number): StepTracer {
    return traceSteps(this.#heap, (observation) => this.publish(observation, { generation }));
  }

  watch(worker: SampledWorker): void {
    this.#workers.add(worker);
  }

  /** For one whose thread has ended. */
  unwatch(worker: SampledWorker): void {
    this.#workers.delete(worker);
    this.#sampleActivity(worker);
    this.#sampleHeap(worker);
  }

  close(): void {
    this.#cancelSample?.();
  }

  #scheduleSample(): void {
    this.#cancelSample = after(Math.max(MIN_INTERVAL, INTERVAL_PER_WORKER * this.#workers.size), () => {
      this.#scheduleSample();
      if (!channel.hasSubscribers) return;
      for (const worker of this.#workers) this.#sampleActivity(worker);
      this.#heaps.run(() => {
        this.publish({ type: 'heap', ...readHeap(this.#pool.allocator) }, {});
        for (const worker of this.#workers) this.#sampleHeap(worker);
      });
    });
  }

  #sampleActivity(worker: SampledWorker): void {
    this.publish({ type: 'activity', ...worker.readActivity() }, worker);
  }

  #sampleHeap(worker: SampledWorker): void {
    this.publish({ type: 'heap', ...worker.inspect() }, worker);
  }
}
