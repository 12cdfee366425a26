// The way to each slot: its broadcasts, its part in teams, and how many calls from the queue its worker may have.
// How loaded is the pool? Only `excess` says so.

import { BROADCAST, STREAM } from '../../protocol/messages.js';
import { Failure } from '../results/failure.js';
import { Backlog } from './backlog.js';
import type { Call } from './call.js';
import type { CallQueue } from './call-queue.js';
import type { Link } from './link.js';
import type { TeamCall } from './team-call.js';
import { TeamQueue } from './team-queue.js';

/** How near a slot is to taking calls: it is not given up, its worker is at least starting, or that one serves. */
export const USABLE = 1;
export const STARTING = 2;
export const SERVING = 3;

export interface SlotState {
  /** Set once it is given up. */
  readonly failure: Error | undefined;
  readonly isStarting: boolean;
}

interface Route {
  readonly slot: SlotState;
  /** That of its worker, if that is ready. */
  ready: Link | undefined;
  /** Those of its dismissed workers, until they have exited. */
  retired: readonly Link[];
  /** Those that wait for a worker, or for a ticket. */
  readonly broadcasts: Backlog;
}

export class Routes {
  /** Whether there may be a team, a broadcast that waits, or a ready worker whose allowance may have to change. */
  hasWork = false;
  readonly #routes: readonly Route[];
  readonly #queue: CallQueue;
  readonly #teams: TeamQueue;
  readonly #concurrency: number;

  constructor(slots: readonly SlotState[], concurrency: number, queue: CallQueue, buffer: SharedArrayBuffer) {
    const ring = (): void => queue.writer.masterBell.ring();
    this.#routes = slots.map((slot) => ({
      slot,
      ready: undefined,
      retired: [],
      broadcasts: new Backlog(ring),
    }));
    this.#queue = queue;
    this.#teams = new TeamQueue(buffer, ring);
    this.#concurrency = concurrency;
  }

  /** How many calls there are beyond what the slots at this stage can run at once. Negative if they could take more. */
  excess(stage: number): number {
    let excess = this.#queue.backlog.size + this.#queue.size;
    for (const route of this.#routes) if (this.#stageOf(route) >= stage) excess -= this.#roomIn(route);
    return excess;
  }

  /** How many calls of broadcasts and teams no worker has been given. */
  get waiting(): number {
    return this.#routes.reduce((sum, { broadcasts }) => sum + broadcasts.size, this.#teams.waiting.size);
  }

  hasBroadcastsFor(slot: number): boolean {
    return this.#routes[slot].broadcasts.size > 0 || this.#teams.waiting.size > 0;
  }

  add(slot: number, call: Call): void {
    (call.extras?.team ? this.#teams.waiting : this.#routes[slot].broadcasts).push(call);
    this.hasWork = true;
  }

  admit(link: Link): void {
    this.#routes[link.slot].ready = link;
    this.hasWork = true;
  }

  dismiss(link: Link): void {
    const route = this.#routes[link.slot];
    route.ready = undefined;
    route.retired = [...route.retired, link];
    link.dismiss();
  }

  /** After a worker's exit. Returns whether a call has failed with `failure`. */
  remove(link: Link, failure: Failure): boolean {
    const route = this.#routes[link.slot];
    route.retired = route.retired.filter((other) => other !== link);
    this.hasWork = true;
    return link.close(failure, route.broadcasts);
  }

  /** In one slot, which is given up, or in all. The teams that still count on that slot fail when their turn comes. */
  failWaiting(failure: Failure, slot?: number): void {
    if (slot === undefined) this.#teams.waiting.failAll(failure);
    for (const { broadcasts } of slot === undefined ? this.#routes : [this.#routes[slot]])
      broadcasts.failAll(failure);
    this.hasWork = true;
    this.#queue.writer.masterBell.ring();
  }

  /** Returns whether an allowance has been lowered. */
  attend(): boolean {
    const teams = this.#teams;
    for (let team = teams.next(); team !== undefined; team = teams.next()) this.#place(team);
    this.hasWork = teams.current !== undefined;
    let isLowered = false;
    for (const route of this.#routes) {
      const { ready: link, broadcasts } = route;
      if (link === undefined) continue;
      // Nothing overtakes a slot's broadcast: neither at a worker that is new, nor beside one that is retiring.
      if (!route.retired.some((retired) => this.#owesBroadcast(retired))) {
        while (broadcasts.first !== undefined && this.#queue.hasFreeTicket) link.broadcast(broadcasts.first);
        if (broadcasts.size > 0) teams.refuseMemberIn(broadcasts);
        const room = this.#stageOf(route) === SERVING ? this.#roomIn(route) : 0;
        isLowered ||= room < link.allowance;
        if (room < link.allowance || (room > link.allowance && broadcasts.size === 0)) link.allow(room);
      }
      this.hasWork ||= link.allowance < this.#concurrency || link.isResting || broadcasts.size > 0;
    }
    return isLowered;
  }

  #stageOf({ slot, ready }: Route): number {
    if (ready === undefined) return slot.isStarting ? STARTING : slot.failure === undefined ? USABLE : 0;
    // If all rest then none does, so that a leak of leases ends in an error.
    const mayRest =
      ready.isResting && this.#routes.some((other) => !other.slot.failure && !other.ready?.isResting);
    return mayRest ? USABLE : SERVING;
  }

  /**
   * The calls of retired workers count against their slot, or slow tasks would breed threads without end. A stream gets
   * some leeway, since its reader may be waiting for the very call that has to begin.
   */
  #roomIn({ retired }: Route): number {
    let [left, streams] = [0, 0];
    for (const { calls, counts } of retired) {
      left += calls.size - counts[BROADCAST];
      streams += counts[STREAM];
    }
    return left > this.#concurrency ? 0 : this.#concurrency - left + streams;
  }

  #owesBroadcast({ calls, counts }: Link): boolean {
    const isOwed = ({ kind, ticket }: Call): boolean =>
      kind === BROADCAST && !this.#queue.tickets.hasLetGo(ticket);
    return counts[BROADCAST] > 0 && [...calls].some(isOwed);
  }

  #place({ slots, members }: TeamCall): void {
    const routes = slots.map((slot) => this.#routes[slot]);
    for (const [rank, { broadcasts }] of routes.entries()) broadcasts.push(members[rank]);
    for (const [rank, { slot }] of routes.entries())
      if (slot.failure !== undefined) members[rank].fail(new Failure(slot.failure, 'shared'));
  }
}
