// What must happen in time. Whenever no thread can take a step, the checks demand all that is still outstanding.
//
// A duty's time runs on the scheduler's calm clock, so no thread is blamed for having been starved. It has failed as
// soon as the next timer would come too late for it, since nothing else is bound to happen.

/** A timer takes at least 1 ms, and one may set another. */
const SLACK = 2.5;

export class Duties {
  #world;
  /** By message: those of the last round, and those of this one. */
  #last = new Map();
  #present = new Map();

  constructor(world) {
    this.#world = world;
  }

  /** What is not demanded again in the new round has been done. */
  beginRound() {
    this.#last = this.#present;
    this.#present = new Map();
  }

  /** It is due `within` so many milliseconds of its first demand, or of `from`. A new `state` starts it afresh. */
  demand(message, { within = 0, from = 0, state }) {
    if (within === Infinity || from === Infinity) return;
    const { scheduler, ledger } = this.#world;
    const { calm, now, timers } = scheduler;
    const last = this.#last.get(message);
    const isSame = last !== undefined && last.state === state;
    const since = from > now ? calm + from - now : Math.min(calm, isSame ? last.since : calm);
    this.#present.set(message, { since, state });
    const next = calm + (timers[0]?.at ?? Infinity) - now;
    ledger.check(next <= since + within + SLACK, message);
  }
}
