// The slots beyond `minWorkers`: it fills them while calls wait, and retires their workers when those are idle.

import { after, type Cancel, clock } from '../../real-time.js';
import { TICKET_COUNT } from '../../transport/layout.js';
import type { Call } from '../dispatch/call.js';
import type { Dispatcher } from '../dispatch/dispatcher.js';
import type { Settings } from '../options.js';
import type { Slot } from './slot.js';

/** A call that has waited this long, though a worker has room for it, waits for one that is blocked. */
const BLOCKED_MILLISECONDS = 100;

export class Autoscaler {
  readonly #allSlots: readonly Slot[];
  readonly #slots: readonly Slot[];
  readonly #dispatcher: Dispatcher;
  readonly #fill: (slot: Slot) => void;
  readonly #idleTimeout: number;
  /** How many calls a new worker will take. */
  readonly #capacity: number;
  #growth: { isUrgent: boolean; cancel: Cancel } | undefined;
  #cancelShrinking: Cancel | undefined;
  /** The first call that waits, and since when it has been that with no worker starting. */
  #first: { call: Call; since: number } | undefined;

  constructor(
    slots: readonly Slot[],
    minimum: number,
    settings: Settings,
    dispatcher: Dispatcher,
    fill: (slot: Slot) => void,
  ) {
    this.#allSlots = slots;
    this.#slots = slots.slice(minimum);
    this.#dispatcher = dispatcher;
    this.#fill = fill;
    this.#idleTimeout = settings.idleTimeout;
    this.#capacity = Math.min(settings.concurrency, settings.maxTasksPerWorker, TICKET_COUNT);
  }

  /** How many calls the workers will take that are starting, or can be started. */
  get spareCapacity(): number {
    const spare = this.#slots.filter(({ worker, failure }) => failure === undefined && !worker?.isWorking);
    return spare.length * this.#capacity;
  }

  /** For when there may be more calls, or fewer workers. It waits for the next turn, since a start takes milliseconds. */
  considerGrowing(): void {
    if (this.#growth?.isUrgent) return;
    const { excess, queue } = this.#dispatcher;
    if (excess > 0) this.#scheduleGrowth(true);
    else if (this.#growth === undefined && queue.size + queue.backlog.size > 0) this.#scheduleGrowth(false);
  }

  /** For when a worker may have become idle. */
  considerShrinking(): void {
    if (this.#idleTimeout !== Infinity) this.#cancelShrinking ??= after(this.#idleTimeout, this.#shrink);
  }

  close(): void {
    this.#growth?.cancel();
    this.#cancelShrinking?.();
  }

  #scheduleGrowth(isUrgent: boolean): void {
    this.#growth?.cancel();
    this.#growth = { isUrgent, cancel: after(isUrgent ? 0 : BLOCKED_MILLISECONDS, this.#grow) };
  }

  readonly #grow = (): void => {
    this.#growth = undefined;
    const call = this.#dispatcher.queue.firstWaiting;
    const starting = this.#allSlots.filter(({ worker }) => worker?.isStarting).length;
    const isBlocked = this.#hasWaitedLong(starting === 0 ? call : undefined);
    if (call === undefined) return;
    let wanted = Math.max(Math.ceil(this.#dispatcher.excess / this.#capacity) - starting, Number(isBlocked));
    // Or a worker that is ready just before the next look would seem to have been blocked all along.
    if (wanted > 0) this.#first = undefined;
    // Beside a worker that is retiring, a new one may have no room yet.
    for (const isEmpty of [true, false]) {
      for (const slot of this.#slots)
        if (slot.mayBeFilled && (slot.worker === undefined) === isEmpty && wanted-- > 0) this.#fill(slot);
    }
    if (this.#growth === undefined && this.#slots.some(({ needsWorker }) => needsWorker))
      this.#scheduleGrowth(false);
  };

  #hasWaitedLong(call: Call | undefined): boolean {
    const now = clock.now();
    if (this.#first?.call !== call) this.#first = call && { call, since: now };
    return this.#first !== undefined && now - this.#first.since >= BLOCKED_MILLISECONDS - 1;
  }

  /** A worker that is busy, or about to be, is looked at again after the next reply. */
  readonly #shrink = (): void => {
    const dispatcher = this.#dispatcher;
    const now = clock.now();
    let soonest = Infinity;
    this.#cancelShrinking = undefined;
    for (const { worker, index } of this.#slots) {
      if (!worker?.isReady) continue;
      const left = worker.link.activeAt + this.#idleTimeout - now;
      if (left > 0) soonest = Math.min(soonest, left);
      // In this order, or it could begin the last call that waits between the two looks.
      else if (!dispatcher.queue.hasWaiting && worker.link.isIdle && !dispatcher.hasBroadcastsFor(index))
        worker.dismiss('idle');
    }
    if (soonest !== Infinity) this.#cancelShrinking ??= after(Math.ceil(soonest), this.#shrink);
  };
}
