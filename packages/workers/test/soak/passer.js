// Passes the leases on a shelf to further calls.

import { Handover } from './handover.js';
import { beginningsIn } from './marks.js';
import { CELL_COUNT } from './sizes.js';
import { hasFingerprints } from './views.js';

/** With so many large inputs waiting, the calls behind them are not in the queue yet. A shorter backlog is not counted. */
const SEVERAL = 3;

export class Passer {
  /** The calls in flight whose input is a `largeShape`. */
  largeCalls = new Set();
  #life;
  #shelf;
  #passes;

  constructor(life, shelf, passes) {
    this.#life = life;
    this.#shelf = shelf;
    this.#passes = passes;
  }

  /** Adds leases to one input of a planned call, if the shelf has any. */
  addTo(call) {
    const handover = this.#take(call.kind, this.#life.world.dice.pick([1, 1, 2, 4]));
    if (handover === undefined) return;
    const i = this.#life.world.dice.below(call.orders.length);
    call.handover = handover;
    call.orders[i].passed = { value: handover.value, fingerprints: handover.fingerprints };
    call.inputs[i] = call.orders[i];
  }

  /** Makes a borrow whose input has no order around it, so that it may be a lease's very value. */
  async passBare() {
    const handover = this.#take('borrow', 1);
    if (handover === undefined) return;
    const { fingerprints, links } = handover;
    const borrowing = this.#life.master.borrow('echo', handover.value);
    handover.complete();
    const keep = (lease) =>
      this.#shelf.keep(lease, 'an echo', links, (value) => hasFingerprints(value, fingerprints));
    await this.#life.judge.judgeFault(borrowing.then(keep), 'success');
  }

  #take(kind, most) {
    const { dice } = this.#life.world;
    const taken = Array.from({ length: most }, () => this.#shelf.take(dice)).filter(Boolean);
    if (taken.length === 0) return undefined;
    const ofTeams = taken.filter(({ isOfTeam }) => isOfTeam).length;
    return new Handover(taken, dice, (leases, links) => this.#release(kind, leases, links, ofTeams));
  }

  #release(kind, leases, links, ofTeams) {
    const before = this.#countOrphans();
    for (const lease of leases) lease.release();
    const { queued } = this.#life.master.metrics();
    const isBacklogged = queued > CELL_COUNT || this.#countLargeWaiting() >= SEVERAL;
    this.#life.world.teamTally.addPasses(ofTeams, isBacklogged);
    this.#passes.add(kind, {
      count: leases.length,
      orphans: before - this.#countOrphans(),
      links,
      // One may be the call itself.
      isQueued: queued > 1,
      isBacklogged,
    });
  }

  #countOrphans() {
    const exited = this.#life.master.stats().filter(({ state }) => state === 'exited');
    return exited.reduce((sum, { leases }) => sum + leases, 0);
  }

  #countLargeWaiting() {
    const { bytes } = this.#life.config.marks;
    const waits = ({ n, cancellation }) => !cancellation.isIssued && beginningsIn(bytes[n]) === 0;
    return [...this.largeCalls].filter(waits).length;
  }
}
