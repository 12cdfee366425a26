import { isShared, viewsIn } from './views.js';

/** So many leases stay open, across whatever happens, before the oldest is checked again and released. */
const HELD_LEASES = 200;

/** Keeps leases while later calls have the chance to overwrite them, and checks each as it leaves. */
export class Shelf {
  #findings;
  /** Oldest first. */
  #held = [];

  constructor(findings) {
    this.#findings = findings;
  }

  /** `links` is how often some memory in it has been passed on. */
  keep(lease, name, links, isIntact, isOfTeam = false) {
    this.#held.push({
      lease,
      name,
      links,
      isIntact,
      isOfTeam,
      isShared: viewsIn(lease.value).some(isShared),
    });
    this.release(HELD_LEASES);
  }

  /** Gives up a lease that shows shared memory, with its `links`, if it has one that is intact. */
  take(dice) {
    const shared = this.#held.filter((held) => held.isShared);
    // Chance alone would make few long chains.
    const chained = dice.oneIn(3) ? shared.filter(({ links }) => links > 0) : [];
    const held = dice.pick(chained.length > 0 ? chained : shared);
    if (held === undefined) return undefined;
    this.#held.splice(this.#held.indexOf(held), 1);
    if (this.#check(held)) return held;
    held.lease.release();
    return undefined;
  }

  /** Checks and releases all but the newest `keep` leases. */
  release(keep) {
    for (const held of this.#held.splice(0, this.#held.length - keep)) {
      this.#check(held);
      held.lease.release();
    }
  }

  #check({ lease, name, isIntact }) {
    if (isIntact(lease.value)) return true;
    this.#findings.add('leases damaged', name);
    return false;
  }
}
