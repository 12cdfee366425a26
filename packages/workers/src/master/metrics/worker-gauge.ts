import type { HeapSnapshot, HeapStats } from '@cyclepool/core';
import { type Region, readHeap, readStats, readUsage } from '@cyclepool/core/internal';
import type { Setup } from '../../protocol/messages.js';
import { clock } from '../../real-time.js';
import type { Activity } from '../../trace/events.js';
import { BusyTime } from '../../transport/busy-time.js';
import type { CallQueue } from '../dispatch/call-queue.js';
import type { Link } from '../dispatch/link.js';
import type { SampledWorker } from '../tracer.js';
import type { Totals } from './meter.js';

export type WorkerState = 'starting' | 'ready' | 'draining' | 'exiting' | 'exited';

export interface WorkerStats {
  slot: number;
  generation: number;
  /** A worker that has exited is listed for as long as leases pin its heap. */
  state: WorkerState;
  /** How many tasks it has run. */
  tasks: number;
  heap: HeapStats;
  /** How many of its leases are not released. */
  leases: number;
}

export interface WorkerSnapshot extends HeapSnapshot {
  slot: number;
  generation: number;
}

let lastWorkerId = 0;

/** Reads one worker from outside, for `stats`, `inspect`, the metrics and traces. That works even while it is blocked. */
export class WorkerGauge implements SampledWorker {
  readonly slot: number;
  readonly generation: number;
  /** It tells a worker from the others that its slot has had. */
  readonly workerId: number = ++lastWorkerId;
  readyAt: number | undefined = undefined;
  readonly #heap: Region;
  readonly #link: Link;
  readonly #queue: CallQueue;
  readonly #busyTime: BusyTime;

  constructor(setup: Setup, heap: Region, link: Link, queue: CallQueue) {
    this.slot = link.slot;
    this.generation = setup.generation;
    this.#heap = heap;
    this.#link = link;
    this.#queue = queue;
    this.#busyTime = new BusyTime(setup.link);
  }

  stats(state: WorkerState): WorkerStats {
    const { slot, generation } = this;
    const { replies, host } = this.#link;
    return {
      slot,
      generation,
      state,
      tasks: replies.tasks,
      heap: readStats(this.#heap),
      leases: host.leases.count,
    };
  }

  inspect(): WorkerSnapshot {
    return { slot: this.slot, generation: this.generation, ...readHeap(this.#heap) };
  }

  readActivity(): Activity {
    const { tickets } = this.#queue;
    const { replies, host, claimer } = this.#link;
    const { used, peak } = readUsage(this.#heap);
    const running = this.#queue
      .claimedBy(claimer)
      .filter(({ ticket }) => tickets.hasBegun(ticket) && !tickets.hasEnded(ticket));
    return {
      busyTime: this.#busyTime.read(clock.now()),
      tasks: replies.tasks,
      running: running.map(({ task }) => task),
      leases: host.leases.count,
      heapUsed: used,
      heapPeak: peak,
    };
  }

  addTo(totals: Totals): void {
    if (this.readyAt === undefined) return;
    const now = clock.now();
    totals.lifeTime += now - this.readyAt;
    totals.busyTime += this.#busyTime.read(now);
  }
}
