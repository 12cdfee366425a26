// Runs blocking code as threads, on one real thread, and decides at each access of shared memory who goes on.
//
// A thread is a function whose course follows from the results of its steps alone. To stop it, its next step throws,
// and so does each that it tries while it unwinds. To go on, it is called afresh, and the steps that it has made give
// their recorded results, without being made again. So the source needs no change, and any interleaving can occur.

const STOP = Symbol('The thread has to wait for its next turn.');
/** Several times what the longest scenario takes. */
const MAX_STEPS = 20_000;

/** Gives whole numbers below a limit, which follow from the seed. */
export function randomFrom(seed) {
  let state = Math.imul(seed, 0x2c1b_3c6d);
  return (limit) => {
    state = (state + 0x9e37_79b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0_aaad);
    return Math.floor(((Math.imul(mixed ^ (mixed >>> 15), 0x735a_2d97) >>> 0) / 2 ** 32) * limit);
  };
}

export class Scheduler {
  threads = [];
  /** Each step, as `{ thread, name, offset, result }`. */
  story = [];
  /** The first check that has failed. */
  fault = undefined;
  #random;
  #maxTurn;
  /** In the order in which they fell asleep. */
  #sleepers = [];
  #running = undefined;
  #replayed = 0;
  #allowance = 0;

  constructor(random) {
    this.#random = random;
    this.#maxTurn = [2, 6, 20, 60][random(4)];
  }

  /** It dies once it has made `life` steps, and then `onDeath` gets the name of the step that it was about to make. */
  spawn(name, body, life = Infinity, onDeath = undefined) {
    this.threads.push({ name, body, life, onDeath, results: [], isOver: false, weight: this.#drawWeight() });
  }

  /** Until no thread can go on. */
  run() {
    while (this.fault === undefined) {
      const ready = this.threads.filter((thread) => !thread.isOver && !this.#sleepers.includes(thread));
      if (ready.length === 0) break;
      let lot = this.#random(ready.reduce((sum, { weight }) => sum + weight, 0));
      this.#giveTurn(ready.find(({ weight }) => (lot -= weight) < 0));
      this.check(this.story.length < MAX_STEPS, 'The threads never come to an end.');
    }
    for (const { name } of this.#sleepers) this.check(false, `The ${name} sleeps for ever.`);
  }

  check(holds, fault) {
    if (!holds) this.fault ??= fault;
  }

  /** All that a thread does to anything outside itself has to be the action of a step. */
  step(name, offset, action) {
    const thread = this.#running;
    if (this.#replayed < thread.results.length) return thread.results[this.#replayed++];
    if (this.#allowance === 0 || this.fault !== undefined) {
      thread.next ??= name;
      throw STOP;
    }
    this.#allowance--;
    const result = action();
    this.#replayed = thread.results.push(result);
    this.story.push({ thread: thread.name, name, offset, result });
    return result;
  }

  /** `Atomics.wait`, with no timeout. */
  wait(words, index, value) {
    return this.step('wait', 4 * index, () => {
      if (words[index] !== value) return 'not-equal';
      this.#sleepers.push(Object.assign(this.#running, { sleepsAt: index, next: 'waking' }));
      this.#allowance = 0;
      return 'ok';
    });
  }

  notify(index, count = Infinity) {
    return this.step('notify', 4 * index, () => {
      const woken = this.#sleepers.filter(({ sleepsAt }) => sleepsAt === index).slice(0, count);
      this.#sleepers = this.#sleepers.filter((thread) => !woken.includes(thread));
      return woken.length;
    });
  }

  #giveTurn(thread) {
    this.#running = thread;
    this.#replayed = 0;
    this.#allowance = Math.min(1 + this.#random(this.#maxTurn), thread.life - thread.results.length);
    thread.next = undefined;
    if (this.#random(4) === 0) thread.weight = this.#drawWeight();
    try {
      thread.body();
      thread.isOver = true;
    } catch (error) {
      if (error !== STOP) throw error;
    }
    if (thread.isOver || thread.results.length < thread.life) return;
    thread.isOver = true;
    this.#sleepers = this.#sleepers.filter((other) => other !== thread);
    this.story.push({ thread: thread.name, name: `dies before ${thread.next}` });
    thread.onDeath(thread.next);
  }

  /** They differ widely, so that one thread may stand still while the others get far. */
  #drawWeight() {
    return 8 ** this.#random(3);
  }
}
