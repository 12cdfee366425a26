import type { Channel } from 'node:diagnostics_channel';
import type { HeapSnapshot, Pool } from '@cyclepool/core';
import { readHeap, requireBuiltin } from '@cyclepool/core/internal';
import { after, type Cancel, clock, wallTime } from '../real-time.js';
import type { Activity } from '../trace/events.js';
import { HeapWatcher } from '../trace/heap-watcher.js';
import { type StepTracer, traceSteps } from '../trace/step-tracer.js';
import { Throttle } from '../trace/throttle.js';

/** Between two samples of the workers: the greater of the first, and the second for each worker. */
const MIN_INTERVAL = 10;
const INTERVAL_PER_WORKER = 2.5;
/** The pause is also at least this many times what the sample took, which grows with the calls under way. */
const PAUSE_FACTOR = 10;
/** With more tasks than this in a millisecond, samples are rare. Each would take a core from threads that spin. */
const FLOOD_RATE = 5;
const FLOOD_INTERVAL = 200;

const channel: Channel = requireBuiltin('node:diagnostics_channel').channel('cyclepool');
/** The count lies on the channel, which several copies of this package may share. */
const LAST_MASTER_ID = Symbol.for('cyclepool.lastMasterId');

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
  readonly #masterId: number = (Reflect.get(channel, LAST_MASTER_ID) ?? 0) + 1;
  readonly #pool: Pool;
  readonly #heap: HeapWatcher;
  /** Each with its count of tasks at the last sample. */
  readonly #workers = new Map<SampledWorker, number>();
  readonly #heaps = new Throttle(1, 50);
  #cancelSample: Cancel | undefined;

  /** The pool is any in the master's heap. */
  constructor(pool: Pool) {
    Reflect.set(channel, LAST_MASTER_ID, this.#masterId);
    this.#pool = pool;
    this.#heap = new HeapWatcher(pool, (observation) => this.publish(observation, {}), hasSubscribers);
    this.#scheduleSample(MIN_INTERVAL);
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
    this.#workers.set(worker, 0);
  }

  /** For one whose thread has ended. */
  unwatch(worker: SampledWorker): void {
    this.#sampleActivity(worker);
    this.#sampleHeap(worker);
    this.#workers.delete(worker);
  }

  close(): void {
    this.#cancelSample?.();
  }

  #scheduleSample(interval: number): void {
    this.#cancelSample = after(interval, () => {
      const began = clock.now();
      const isRare = !channel.hasSubscribers || this.#sample() > FLOOD_RATE * interval;
      this.#scheduleSample(
        Math.max(
          isRare ? FLOOD_INTERVAL : MIN_INTERVAL,
          INTERVAL_PER_WORKER * this.#workers.size,
          PAUSE_FACTOR * (clock.now() - began),
        ),
      );
    });
  }

  /** Returns how many tasks have ended since the last time. */
  #sample(): number {
    let tasks = 0;
    for (const worker of this.#workers.keys()) tasks += this.#sampleActivity(worker);
    this.#heaps.run(() => {
      this.publish({ type: 'heap', ...readHeap(this.#pool.allocator) }, {});
      for (const worker of this.#workers.keys()) this.#sampleHeap(worker);
    });
    return tasks;
  }

  /** The same for one worker. */
  #sampleActivity(worker: SampledWorker): number {
    const activity = worker.readActivity();
    const before = this.#workers.get(worker) ?? 0;
    this.#workers.set(worker, activity.tasks);
    this.publish({ type: 'activity', ...activity }, worker);
    return activity.tasks - before;
  }

  #sampleHeap(worker: SampledWorker): void {
    this.publish({ type: 'heap', ...worker.inspect() }, worker);
  }
}
