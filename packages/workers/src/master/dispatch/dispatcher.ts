// Gets a generation's calls to its workers, and their replies back.
//
// A call waits in the backlog until the queue has room for it, and there for a worker to claim it. The master only
// chooses whom to wake. A broadcast goes by its slot's route.

import type { Parcel } from '../../codec/parcel.js';
import { BORROW, type Setup } from '../../protocol/messages.js';
import { after, type Cancel, clock } from '../../real-time.js';
import * as ms from '../../timing.js';
import { STANDING_BY, TICKET_COUNT, WAKEABLE } from '../../transport/layout.js';
import { Loop, type Poller } from '../../transport/loop.js';
import { MAX_CLAIMER } from '../../transport/tickets.js';
import { Waiter } from '../../transport/waiter.js';
import type { Totals } from '../metrics/meter.js';
import type { Failure } from '../results/failure.js';
import type { Call } from './call.js';
import { CallQueue } from './call-queue.js';
import type { InputEncoder } from './input-encoder.js';
import { Link, type LinkHost } from './link.js';
import { Routes, SERVING, type SlotState } from './routes.js';

/** After this many replies of one worker the program gets a turn. */
const REPLIES_AT_ONCE = 4096;

export interface DispatchHost {
  /** If so, it also hears when calls begin. */
  readonly isDraining: boolean;
  /** Some call may have begun or settled. */
  onChange(): void;
}

export class Dispatcher implements Poller {
  readonly queue: CallQueue;
  readonly routes: Routes;
  readonly #size: number;
  /** Those of all living workers. */
  #links: readonly Link[] = [];
  readonly #host: DispatchHost;
  readonly #inputs: InputEncoder;
  readonly #concurrency: number;
  readonly #loop: Loop;
  readonly #waiter: Waiter;
  #lastClaimer = 0;
  /** A getter in an input may make a call of its own. */
  #isDispatching = false;
  #cancelReminder: Cancel | undefined;

  constructor(
    slots: readonly SlotState[],
    concurrency: number,
    inputs: InputEncoder,
    buffer: SharedArrayBuffer,
    host: DispatchHost,
  ) {
    this.#inputs = inputs;
    this.#host = host;
    this.#size = slots.length;
    this.#concurrency = Math.min(concurrency, TICKET_COUNT);
    this.queue = new CallQueue(buffer, (claimer) => this.#linkWith(claimer));
    this.routes = new Routes(slots, this.#concurrency, this.queue, buffer);
    const { masterBell } = this.queue.writer;
    this.#waiter = new Waiter(masterBell);
    this.#loop = new Loop(masterBell, this);
  }

  addTo(totals: Pick<Totals, 'queued' | 'running'>): void {
    const { queue } = this;
    totals.queued += queue.backlog.size + this.routes.waiting;
    for (const call of queue.callsWithTickets)
      if (!call.isSettled) totals[queue.hasBegun(call) ? 'running' : 'queued']++;
  }

  submit(call: Call): void {
    const { backlog } = this.queue;
    backlog.push(call);
    if (backlog.size === 1) this.#dispatch();
    if (call.holder !== backlog || call.message !== undefined) return;
    // The input of a call that a free worker can take is cloned at once, even if it has to wait for its turn.
    const mayBeTaken = backlog.size <= this.#size * this.#concurrency && this.routes.excess(SERVING) <= 0;
    if (mayBeTaken) this.#inputs.encode(call);
    else this.#inputs.pin(call);
  }

  /** For the calls of one broadcast, which are for these slots. */
  broadcast(slots: readonly number[], calls: readonly Call[]): void {
    // Before they have a holder, so that no worker gets one that a getter has aborted.
    this.#inputs.encode(calls[0], calls.slice(1));
    for (const [i, call] of calls.entries()) {
      if (call.abortion !== undefined) call.fail();
      else if (!call.isSettled) this.routes.add(slots[i], call);
    }
    this.#dispatch();
  }

  /** For the next worker. */
  takeClaimer(): number {
    do this.#lastClaimer = (this.#lastClaimer % MAX_CLAIMER) + 1;
    while (this.#linkWith(this.#lastClaimer) !== undefined);
    return this.#lastClaimer;
  }

  connect(setup: Setup, host: LinkHost): Link {
    const link = new Link(setup, this.queue, host, () => {
      this.routes.hasWork = true;
      this.#wakeAll();
      this.queue.writer.masterBell.ring();
    });
    this.#links = [...this.#links, link].sort((a, b) => a.slot - b.slot);
    return link;
  }

  /** For a worker that has become ready. */
  admit(link: Link): void {
    link.activeAt = clock.now();
    this.routes.admit(link);
    this.#dispatch();
  }

  /** For a worker that is ready no more. */
  dismiss(link: Link): void {
    this.routes.dismiss(link);
    // It may have been woken for a call.
    this.#wakeAll();
  }

  /** After a worker's exit. Returns whether a call has failed with `failure`. */
  disconnect(link: Link, failure: Failure): boolean {
    const isTold = this.routes.remove(link, failure);
    this.#links = this.#links.filter((other) => other !== link);
    this.#wakeAll();
    this.queue.writer.masterBell.ringAnew();
    return isTold;
  }

  /** Fails the calls that no worker has. */
  failWaiting(failure: Failure): void {
    this.queue.recall();
    this.queue.backlog.failAll(failure);
    this.routes.failWaiting(failure);
  }

  /** After the last worker's exit. */
  close(): void {
    this.#cancelReminder?.();
    this.#loop.stop();
  }

  /** For a parcel that a reply may have waited for. */
  receive({ replies }: Link, index: number, parcel: Parcel): void {
    replies.ring.parcels.set(index, parcel);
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
    const expectsRing =
      this.queue.hasTicketsOut && !this.#links.some(({ replies }) => replies.ring.awaitsParcel);
    return expectsRing && this.#waiter.spin();
  }

  #dispatch(): void {
    if (this.#isDispatching) return;
    this.#isDispatching = true;
    try {
      do while (this.#sendNext());
      while (this.queue.writer.watch(this.#host.isDraining || this.queue.backlog.size > 0));
    } finally {
      this.#isDispatching = false;
    }
  }

  #linkWith(claimer: number): Link | undefined {
    return this.#links.find((link) => link.claimer === claimer);
  }

  /** Returns whether there may be more to send. */
  #sendNext(): boolean {
    if (this.routes.hasWork && this.routes.attend()) this.#wakeAll();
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
    if (isParcel && this.routes.excess(SERVING) <= queue.backlog.size) offset = queue.findRoom(0);
    if (offset < 0) return false;
    this.#enqueue(call, offset, isParcel);
    return true;
  }

  #enqueue(call: Call, offset: number, isParcel: boolean): void {
    const { queue } = this;
    const mayPrefer = this.#size > 1 && (isParcel || this.#isChoosy(call)) && queue.hasOnlyPreferred;
    // One that stands by may be about to take an earlier call that has no preference.
    const chosen = mayPrefer || isParcel ? this.#leastBusy(mayPrefer ? STANDING_BY : WAKEABLE) : undefined;
    const preferred = mayPrefer && chosen?.jobs === 0 ? chosen.claimer : 0;
    chosen?.reserve();
    queue.push(call, offset, isParcel, preferred);
    chosen?.expect(call);
    // Only a look that comes after the push is sure to see a worker that has just found the queue empty.
    const link = chosen ?? this.#leastBusy(WAKEABLE);
    if (link === undefined) return;
    if (link !== chosen) link.reserve();
    link.bell.ring();
    if (this.#size > 1) this.#setReminder();
  }

  #setReminder(): void {
    this.#cancelReminder ??= after(ms.UNCLAIMED, this.#remind);
  }

  /** Whether it matters which worker gets the call: a busy one could take it from an idle one, or heaps hold leases. */
  #isChoosy({ kind }: Call): boolean {
    if (this.#concurrency > 1) return true;
    return (kind === BORROW || this.#inputs.owners.hasLoans) && this.queue.size < this.#size;
  }

  /** Of the workers that are at least this available, the first with the fewest jobs, and then the fewest leases. */
  #leastBusy(availability: number): Link | undefined {
    let best: Link | undefined;
    let least = Infinity;
    for (const link of this.#links) {
      if (link.availability < availability) continue;
      const cost = link.jobs * 2 ** 30 + link.host.leases.count;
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
    if (waiting !== undefined && clock.now() < waiting.madeAt + ms.WAKING) this.#setReminder();
    else this.#wakeAll();
  };

  #wakeAll(): void {
    if (this.queue.writer.length === 0) return;
    for (const link of this.#links) if (link.availability === WAKEABLE) link.bell.ring();
  }
}
