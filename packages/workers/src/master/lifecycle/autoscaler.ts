// The slots beyond `minWorkers`: it fills them while calls wait, and retires their workers when those are idle.

import { after, type Cancel, clock } from '../../real-time.js';
import * as ms from '../../timing.js';
import type { Dispatcher } from '../dispatch/dispatcher.js';
import { STARTING } from '../dispatch/routes.js';
import type { Slot } from './slot.js';

export class Autoscaler {
  readonly #allSlots: readonly Slot[];
  readonly #slots: readonly Slot[];
  readonly #dispatcher: Dispatcher;
  readonly #fill: (slot: Slot) => void;
  readonly #idleTimeout: number;
  #growth: { at: number; cancel: Cancel } | undefined;
  #cancelShrinking: Cancel | undefined;
  /** When a worker last became ready. */
  #readyAt = 0;

  constructor(
    slots: readonly Slot[],
    minimum: number,
    idleTimeout: number,
    dispatcher: Dispatcher,
    fill: (slot: Slot) => void,
  ) {
    this.#allSlots = slots;
    this.#slots = slots.slice(minimum);
    this.#dispatcher = dispatcher;
    this.#fill = fill;
    this.#idleTimeout = idleTimeout;
  }

  /** For when there may be more calls, or fewer workers. It waits for the next turn, since a start takes milliseconds. */
  considerGrowing(): void {
    const { routes, queue } = this.#dispatcher;
    if (this.#growth?.at === 0 || queue.size + queue.backlog.size === 0) return;
    const at = routes.excess(STARTING) > 0 ? 0 : clock.now() + ms.BLOCKED;
    if (at < (this.#growth?.at ?? Infinity)) this.#growAt(at);
  }

  noteReady(): void {
    this.#readyAt = clock.now();
  }

  /** For when a worker may have become idle. */
  considerShrinking(): void {
    if (this.#idleTimeout !== Infinity) this.#cancelShrinking ??= after(this.#idleTimeout, this.#shrink);
  }

  close(): void {
    this.#growth?.cancel();
    this.#cancelShrinking?.();
  }

  #growAt(at: number): void {
    this.#growth?.cancel();
    this.#growth = { at, cancel: after(Math.max(Math.ceil(at - clock.now()), 0), this.#grow) };
  }

  readonly #grow = (): void => {
    const { routes, queue } = this.#dispatcher;
    const call = queue.firstWaiting;
    const now = clock.now();
    this.#growth = undefined;
    if (call === undefined) return;
    const blockedAt = Math.max(call.madeAt, this.#readyAt) + ms.BLOCKED;
    const isWanted = (): boolean =>
      routes.excess(STARTING) > 0 ||
      (now >= blockedAt && !this.#allSlots.some(({ isStarting }) => isStarting));
    // Empty ones first: beside a worker that is retiring, a new one may have no room yet.
    for (const isEmpty of [true, false]) {
      for (const slot of this.#slots)
        if (slot.freeAt <= now && (slot.worker === undefined) === isEmpty && isWanted()) this.#fill(slot);
    }
    const freeAt = Math.min(...this.#slots.map((slot) => slot.freeAt));
    const next = Math.max(freeAt, isWanted() ? now : now < blockedAt ? blockedAt : now + ms.BLOCKED);
    if (next !== Infinity && this.#growth === undefined) this.#growAt(next);
  };

  /** A worker that is busy is looked at again after the next reply. */
  readonly #shrink = (): void => {
    const { queue, routes } = this.#dispatcher;
    const now = clock.now();
    let soonest = Infinity;
    this.#cancelShrinking = undefined;
    for (const { worker, index } of this.#slots) {
      if (!worker?.isReady) continue;
      const left = worker.link.activeAt + this.#idleTimeout - now;
      // In this order, or it could begin the last call that waits between the two looks.
      const isWanted = queue.hasWaiting || routes.hasBroadcastsFor(index);
      if (left <= 0 && !worker.link.isIdle) continue;
      if (left <= 0 && !isWanted) worker.dismiss('idle');
      else soonest = Math.min(soonest, left > 0 ? left : ms.UNCLAIMED);
    }
    if (soonest !== Infinity) this.#cancelShrinking ??= after(Math.ceil(soonest), this.#shrink);
  };
}
