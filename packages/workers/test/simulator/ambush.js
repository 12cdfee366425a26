// Has the program act just as a worker is about to write a word of the protocol for sleeping and waking. A wake-up can
// be lost only there, and chance seldom stops a thread at that very operation.

/** The master may be polling for what the worker is about to do. */
const MAX_TURNS = 100;

export class Ambush {
  #world;
  #action;
  #writesLeft = 0;

  constructor(world) {
    this.#world = world;
  }

  get isSet() {
    return this.#action !== undefined;
  }

  set(action) {
    this.#action = action;
    this.#writesLeft = this.#world.scheduler.pick([1, 1, 2, 2, 3, 4, 6]);
  }

  /** The master does all that it can before the worker goes on. */
  spring() {
    const { master, scheduler } = this.#world;
    if (!this.isSet || master.isStepping || master.isBlocked || --this.#writesLeft > 0) return;
    this.release();
    for (let turns = 0; turns < MAX_TURNS && master.canStep; turns++) scheduler.turn(master);
  }

  release() {
    if (this.isSet) this.#world.master.post('program', this.#action);
    this.#action = undefined;
  }
}
