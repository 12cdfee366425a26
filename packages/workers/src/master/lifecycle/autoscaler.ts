// When a slot is filled: once it is free, if its group keeps it, and otherwise while calls wait. And when an idle worker goes.

import { after, type Cancel, clock } from '../../real-time.js';
import * as ms from '../../timing.js';
import type { Dispatcher } from '../dispatch/dispatcher.js';
import { STARTING } from '../dispatch/routes.js';
import type { Settings } from '../options.js';
import type { Slot } from './slot.js';

export interface AutoscalerHost {
  readonly slots: readonly Slot[];
  readonly dispatcher: Dispatcher;
  /** Whether it needs a worker, whatever the load. */
  isKept(slot: Slot): boolean;
  fill(slot: Slot): void;
}

export class Autoscaler {
  /** When a worker last became ready. */
  readyAt = 0;
  readonly #host: AutoscalerHost;
  /** The slots beyond `minWorkers`. */
  readonly #spares: readonly Slot[];
  readonly #idleTimeout: number;
  #growth: { at: number; cancel: Cancel } | undefined;
  #cancelShrinking: Cancel | undefined;

  constructor({ minWorkers, idleTimeout }: Settings, host: AutoscalerHost) {
    this.#host = host;
    this.#spares = host.slots.slice(minWorkers);
    this.#idleTimeout = this.#spares.length > 0 ? idleTimeout : Infinity;
  }

  /** For when a slot may have become free, or be kept. */
  review(): void {
    for (const slot of this.#host.slots) if (this.#host.isKept(slot)) this.#growBy(slot.freeAt);
    this.considerGrowing();
  }

  /** For when there may be more calls. It waits for the next turn, since a start takes milliseconds. */
  considerGrowing(): void {
    const { routes, queue } = this.#host.dispatcher;
    if (this.#spares.length === 0 || this.#growth?.at === 0 || queue.size + queue.backlog.size === 0) return;
    this.#growBy(routes.excess(STARTING) > 0 ? 0 : clock.now() + ms.BLOCKED);
  }

  /** For when a worker may have become idle. */
  considerShrinking(): void {
    if (this.#idleTimeout !== Infinity) this.#cancelShrinking ??= after(this.#idleTimeout, this.#shrink);
  }

  close(): void {
    this.#growth?.cancel();
    this.#cancelShrinking?.();
  }

  #growBy(at: number): void {
    if (at >= (this.#growth?.at ?? Infinity)) return;
    this.#growth?.cancel();
    this.#growth = { at, cancel: after(Math.max(Math.ceil(at - clock.now()), 0), this.#grow) };
  }

  readonly #grow = (): void => {
    const host = this.#host;
    const now = clock.now();
    this.#growth = undefined;
    for (const slot of host.slots) {
      if (slot.freeAt <= now && host.isKept(slot)) host.fill(slot);
      if (host.isKept(slot)) this.#growBy(slot.freeAt);
    }
    const call = host.dispatcher.queue.firstWaiting;
    if (call === undefined) return;
    const blockedAt = Math.max(call.madeAt, this.readyAt) + ms.BLOCKED;
    // A start that finds no room may fail the call, and so free the room for another.
    const isWanted = (): boolean =>
      host.dispatcher.routes.excess(STARTING) > 0 ||
      (now >= blockedAt && !call.isSettled && !host.slots.some(({ isStarting }) => isStarting));
    // Empty ones first: beside a worker that is retiring, a new one may have no room yet.
    for (const isEmpty of [true, false]) {
      for (const slot of this.#spares)
        if (slot.freeAt <= now && (slot.worker === undefined) === isEmpty && isWanted()) host.fill(slot);
    }
    const freeAt = Math.min(...this.#spares.map((slot) => slot.freeAt));
    this.#growBy(Math.max(freeAt, isWanted() ? now : now < blockedAt ? blockedAt : now + ms.BLOCKED));
  };

  /** A worker that is busy is looked at again after the next reply. */
  readonly #shrink = (): void => {
    const { queue, routes } = this.#host.dispatcher;
    const now = clock.now();
    let soonest = Infinity;
    this.#cancelShrinking = undefined;
    for (const { worker, index } of this.#spares) {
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
