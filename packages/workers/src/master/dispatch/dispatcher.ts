// Gets a generation's calls to its workers, and their replies back.
//
// A call waits in the backlog until the queue has room for it, and there for a worker to claim it. The master only
// chooses whom to wake. A broadcast goes to its slot's worker as an order.

import { BORROW, BROADCAST, type CallKind, type Setup, STREAM } from '../../protocol/messages.js';
import { after, type Cancel, clock } from '../../real-time.js';
import { STANDING_BY, TICKET_COUNT, WAKEABLE } from '../../transport/layout.js';
import { Loop, type Poller } from '../../transport/loop.js';
import { MAX_WORKER_ID } from '../../transport/tickets.js';
import { Waiter } from '../../transport/waiter.js';
import type { Totals } from '../metrics/meter.js';
import type { Failure } from '../results/failure.js';
import { Backlog } from './backlog.js';
import type { Call } from './call.js';
import { CallQueue } from './call-queue.js';
import type { InputEncoder } from './input-encoder.js';
import { Link, type LinkHost } from './link.js';
import type { TeamCall } from './team-call.js';
import { TeamQueue } from './team-queue.js';

/** One worker is woken for each call. If it is blocked, say by a timer of its own, all are woken after this long. */
const UNCLAIMED_MILLISECONDS = 20;
/** A call that is younger may just be waiting for its worker to wake. */
const WAKING_MILLISECONDS = 1;
/** After this many replies of one worker the program gets a turn. */
const REPLIES_AT_ONCE = 4096;

/** The way to one slot. */
interface Route {
  /** That of its worker, if that is ready. */
  link: Link | undefined;
  /** Those that wait for a worker, or for a ticket. */
  readonly broadcasts: Backlog;
  /** Set once the slot is given up. */
  failure: Failure | undefined;
}

export interface DispatchHost {
  readonly inputs: InputEncoder;
  readonly concurrency: number;
  readonly queueBuffer: SharedArrayBuffer;
  /** Some call may have begun or settled. */
  onChange(): void;
}

export class Dispatcher implements Poller {
  readonly queue: CallQueue;
  readonly #slots: readonly Route[];
  readonly #teams: TeamQueue;
  /** Those of all living workers. */
  #links: readonly Link[] = [];
  readonly #host: DispatchHost;
  readonly #inputs: InputEncoder;
  readonly #concurrency: number;
  readonly #loop: Loop;
  readonly #waiter: Waiter;
  #lastId = 0;
  /** Whether there may be a team, a broadcast that waits, or a worker that is ready and lacks its full allowance. */
  #hasSlotWork = false;
  /** A getter in an input may make a call of its own. */
  #isDispatching = false;
  #isDraining = false;
  #cancelReminder: Cancel | undefined;

  constructor(size: number, host: DispatchHost) {
    this.#host = host;
    this.#concurrency = Math.min(host.concurrency, TICKET_COUNT);
    this.queue = new CallQueue(host.queueBuffer, (id) => this.#linkWith(id));
    const { masterBell } = this.queue.writer;
    const ring = (): void => masterBell.ring();
    this.#slots = Array.from({ length: size }, () => ({
      link: undefined,
      broadcasts: new Backlog(ring),
      failure: undefined,
    }));
    this.#inputs = host.inputs;
    this.#teams = new TeamQueue(host.queueBuffer, ring);
    this.#waiter = new Waiter(masterBell);
    this.#loop = new Loop(masterBell, this);
  }

  /** How many calls there are beyond what the workers can run at once. Negative if they could take more. */
  get excess(): number {
    let excess = this.queue.backlog.size + this.queue.size;
    for (const link of this.#links) excess -= link.capacity;
    return excess;
  }

  hasBroadcastsFor(slot: number): boolean {
    return this.#slots[slot].broadcasts.size > 0 || this.#teams.waiting.size > 0;
  }

  addTo(totals: Pick<Totals, 'queued' | 'running'>): void {
    const { queue } = this;
    totals.queued += queue.backlog.size + this.#teams.waiting.size;
    for (const { broadcasts } of this.#slots) totals.queued += broadcasts.size;
    for (const { ticket, isSettled } of queue.callsWithTickets())
      if (!isSettled) totals[queue.tickets.hasBegun(ticket) ? 'running' : 'queued']++;
  }

  submit(call: Call): void {
    const { backlog } = this.queue;
    backlog.push(call);
    if (backlog.size === 1) this.#dispatch();
    if (call.holder !== backlog || call.message !== undefined) return;
    // The input of a call that a free worker can take is cloned at once, even if it has to wait for its turn.
    if (backlog.size <= this.#slots.length * this.#concurrency && this.excess <= 0) this.#inputs.encode(call);
    else this.#inputs.pin(call);
  }

  /** For the calls of one broadcast, which are for these slots. */
  broadcast(slots: readonly number[], calls: readonly Call[]): void {
    // Before they have a holder, so that no worker gets one that a getter has aborted.
    this.#inputs.encode(calls[0], calls.slice(1));
    for (const [i, call] of calls.entries()) {
      if (call.abortion !== undefined) call.fail();
      else if (!call.isSettled)
        (call.extras?.team ? this.#teams.waiting : this.#slots[slots[i]].broadcasts).push(call);
    }
    this.#hasSlotWork = true;
    this.#dispatch();
  }

  /** For the next worker. */
  takeId(): number {
    do this.#lastId = (this.#lastId % MAX_WORKER_ID) + 1;
    while (this.#linkWith(this.#lastId) !== undefined);
    return this.#lastId;
  }

  connect(setup: Setup, host: LinkHost): Link {
    const link = new Link(setup, this.queue, host);
    this.#links = [...this.#links, link].sort((a, b) => a.setup.slot - b.setup.slot);
    return link;
  }

  /** For a worker that has become ready. */
  admit(link: Link): void {
    this.#slots[link.setup.slot].link = link;
    link.activeAt = clock.now();
    this.#hasSlotWork = true;
    this.#dispatch();
  }

  /** For a worker that is ready no more. */
  dismiss(link: Link): void {
    this.#slots[link.setup.slot].link = undefined;
    link.dismiss();
    // It may have been woken for a call.
    this.#wakeAll();
  }

  /** After a worker's exit. Returns whether a call has failed with `failure`. */
  disconnect(link: Link, failure: Failure): boolean {
    const isTold = link.close(failure, this.#slots[link.setup.slot].broadcasts);
    this.#links = this.#links.filter((other) => other !== link);
    this.#hasSlotWork = true;
    this.#wakeAll();
    this.queue.writer.masterBell.ringAnew();
    return isTold;
  }

  /** From now on the host also hears when calls begin. */
  drain(): void {
    this.#isDraining = true;
    this.queue.writer.watch(true);
  }

  /** For a slot that is given up. The teams that still count on it fail when their turn comes. */
  failBroadcasts(slot: number, failure: Failure): void {
    this.#slots[slot].failure = failure;
    this.#slots[slot].broadcasts.failAll(failure);
    this.queue.writer.masterBell.ring();
  }

  /** Fails the calls that no worker has. */
  failWaiting(failure: Failure): void {
    this.queue.recall();
    this.queue.backlog.failAll(failure);
    this.#teams.waiting.failAll(failure);
    for (const { broadcasts } of this.#slots) broadcasts.failAll(failure);
  }

  /** The same, and then aborts the others. */
  abortAll(failure: Failure): void {
    this.failWaiting(failure);
    for (const call of this.queue.callsWithTickets()) call.abort(failure);
  }

  /** After the last worker's exit. */
  close(): void {
    this.#cancelReminder?.();
    this.#loop.stop();
  }

  /** A parcel has come, which a reply may have waited for. */
  onParcel(): void {
    this.#loop.wake();
  }

  /** Reads replies, and sends what can be sent. */
  poll(now: number): boolean {
    let replies = 0;
    for (const link of this.#links) {
      const count = link.poll(REPLIES_AT_ONCE);
      if (count > 0) link.activeAt = now;
      replies += count;
    }
    this.#dispatch();
    this.#host.onChange();
    return replies > 0;
  }

  wait(): boolean {
    const expectsRing = this.queue.hasTicketsOut && !this.#links.some((link) => link.awaitsParcel);
    return expectsRing && this.#waiter.spin();
  }

  #linkWith(id: number): Link | undefined {
    return this.#links.find(({ setup }) => setup.id === id);
  }

  #dispatch(): void {
    if (this.#isDispatching) return;
    this.#isDispatching = true;
    try {
      do while (this.#sendNext());
      while (this.queue.writer.watch(this.#isDraining || this.queue.backlog.size > 0));
    } finally {
      this.#isDispatching = false;
    }
  }

  /** Returns whether there may be more to send. */
  #sendNext(): boolean {
    if (this.#hasSlotWork) this.#attendToSlots();
    const { queue } = this;
    const call = queue.backlog.first;
    if (call === undefined || !queue.hasFreeTicket) return false;
    const { message } = call;
    if (message === undefined) {
      this.#inputs.encode(call);
      return true;
    }

    let offset = message.attachments === undefined ? queue.findRoom(message.length) : -1;
    const isParcel = offset < 0;
    // Parcels take no room, so their count is bounded instead: at most one waits that no worker has room for.
    if (isParcel && this.excess <= queue.backlog.size) offset = queue.findRoom(0);
    if (offset < 0) return false;
    this.#enqueue(call, offset, isParcel);
    return true;
  }

  #enqueue(call: Call, offset: number, isParcel: boolean): void {
    const { queue } = this;
    const mayPrefer = this.#slots.length > 1 && (isParcel || this.#isChoosy(call)) && queue.hasOnlyPreferred;
    // One that stands by may be about to take an earlier call that has no preference.
    const chosen = mayPrefer || isParcel ? this.#leastLoaded(mayPrefer ? STANDING_BY : WAKEABLE) : undefined;
    const preferred = mayPrefer && chosen?.load === 0 ? chosen.setup.id : 0;
    chosen?.reserve();
    queue.push(call, offset, isParcel, preferred);
    chosen?.expect(call);
    // Only a look that comes after the push is sure to see a worker that has just found the queue empty.
    const link = chosen ?? this.#findWakeable();
    if (link === undefined) return;
    if (link !== chosen) link.reserve();
    link.bell.ring();
    if (this.#slots.length > 1) this.#setReminder();
  }

  #setReminder(): void {
    this.#cancelReminder ??= after(UNCLAIMED_MILLISECONDS, this.#remind);
  }

  /** Whether it matters which worker gets the call: a busy one could take it from an idle one, or heaps hold leases. */
  #isChoosy({ kind }: Call): boolean {
    if (this.#concurrency > 1) return true;
    if (this.queue.size >= this.#slots.length) return false;
    return kind === BORROW || this.#links.some(({ host }) => host.leases.count > 0);
  }

  #findWakeable(): Link | undefined {
    const { writer } = this.queue;
    if (!writer.isAnyAvailable) return undefined;
    let best = this.#leastLoaded(WAKEABLE);
    if (best !== undefined) return best;
    writer.setAnyAvailable(false);
    best = this.#leastLoaded(WAKEABLE);
    if (best !== undefined) writer.setAnyAvailable(true);
    return best;
  }

  /** Of the workers that are at least this available, the first with the fewest jobs, and then the fewest leases. */
  #leastLoaded(availability: number): Link | undefined {
    let best: Link | undefined;
    let least = Infinity;
    for (const link of this.#links) {
      if (link.availability < availability) continue;
      const cost = link.load * 2 ** 30 + link.host.leases.count;
      if (cost >= least) continue;
      if (cost === 0) return link;
      best = link;
      least = cost;
    }
    return best;
  }

  readonly #remind = (): void => {
    const waiting = this.queue.firstUnclaimed;
    this.#cancelReminder = undefined;
    if (waiting !== undefined && clock.now() < waiting.madeAt + WAKING_MILLISECONDS) this.#setReminder();
    else this.#wakeAll();
  };

  #wakeAll(): void {
    if (this.queue.writer.length === 0) return;
    for (const link of this.#links) if (link.availability === WAKEABLE) link.bell.ring();
  }

  /** Nothing overtakes a slot's broadcast: neither at a worker that is new, nor beside one that is retiring. */
  #attendToSlots(): void {
    const teams = this.#teams;
    for (let team = teams.next(); team !== undefined; team = teams.next()) this.#place(team);
    this.#hasSlotWork = teams.current !== undefined;
    for (const { link, broadcasts } of this.#slots) {
      if (link === undefined) continue;
      const left = link.allowance === this.#concurrency ? [] : this.#leftBeside(link);
      if (!left.includes(BROADCAST)) {
        while (broadcasts.first !== undefined && this.queue.hasFreeTicket) link.broadcast(broadcasts.first);
        if (broadcasts.size > 0) teams.refuseMemberIn(broadcasts);
        const room = broadcasts.size === 0 ? this.#roomBeside(left) : 0;
        if (room > link.allowance) link.allow(room);
      }
      this.#hasSlotWork ||= link.allowance < this.#concurrency || broadcasts.size > 0;
    }
  }

  #place({ slots, members }: TeamCall): void {
    const routes = slots.map((slot) => this.#slots[slot]);
    for (const [rank, { broadcasts }] of routes.entries()) broadcasts.push(members[rank]);
    for (const [rank, { failure }] of routes.entries())
      if (failure !== undefined) members[rank].fail(failure);
  }

  /** The kinds of the calls that the retiring workers of its slot still have. */
  #leftBeside(successor: Link): CallKind[] {
    return this.#links
      .filter((link) => link !== successor && link.setup.slot === successor.setup.slot)
      .flatMap((link) => Array.from(link.calls, ({ kind }) => kind));
  }

  /**
   * Those calls count against their slot, or slow tasks would breed threads without end. A stream gets some leeway,
   * since its reader may be waiting for the very call that has to begin.
   */
  #roomBeside(left: readonly CallKind[]): number {
    const concurrency = this.#concurrency;
    return left.length > concurrency ? 0 : concurrency - left.filter((kind) => kind !== STREAM).length;
  }
}
