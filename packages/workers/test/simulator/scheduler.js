// Decides who takes the next step, and what time it is. All chance comes from one seed.
//
// A step is one callback of one thread's event loop, with the microtasks that follow. At any atomic operation others
// may take steps of their own, nested inside it.

/** Timers from this length on are limits, such as killTimeout. Shorter ones are waited for before a rest. */
export const LONG = 10_000;
const MAX_STEPS = 50_000;

/** Unwinds a thread that has died. */
export const DEATH = Object.freeze({ death: true });

export class Scheduler {
  now = 1000;
  threads = [];
  /** Soonest first. */
  timers = [];
  steps = 0;
  #state;
  #isObserving = false;
  #preemption;
  #starvation;

  constructor(seed) {
    this.#state = seed;
    this.#preemption = this.pick([0, 0.02, 0.1, 0.3]);
    this.#starvation = this.pick([0, 0, 0.002, 0.02]);
  }

  random() {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    const mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x21f0aaad);
    const twice = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((twice ^ (twice >>> 15)) >>> 0) / 2 ** 32;
  }

  pick(choices) {
    return choices[Math.floor(this.random() * choices.length)];
  }

  readClock() {
    return (this.now += 0.0005);
  }

  /** `fire` is called outside any thread. `thread` is the one that it is for, if any. */
  addTimer(thread, delay, fire) {
    const timer = { thread, delay, at: this.now + delay, fire };
    this.timers.splice(this.timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
    return timer;
  }

  removeTimer(timer) {
    const index = this.timers.indexOf(timer);
    if (index >= 0) this.timers.splice(index, 1);
  }

  /** False if no thread can take a step before more time has passed. */
  step() {
    this.now += this.random() < this.#starvation ? this.pick([1, 25, 45, 110]) : 0.002;
    while (this.timers.length > 0 && this.timers[0].at <= this.now) this.timers.shift().fire();
    let chosen;
    let total = 0;
    for (const thread of this.threads) {
      if (thread.canStep && this.random() * (total += thread.speed) < thread.speed) chosen = thread;
    }
    if (chosen === undefined) return false;
    if (++this.steps > MAX_STEPS) this.#giveUp();
    chosen.step();
    return true;
  }

  /** Moves the clock to the next timer, if any that is shorter than `limit` is set. */
  passTime(limit) {
    if (!this.timers.some(({ delay }) => delay < limit)) return false;
    this.now = Math.max(this.now, this.timers[0].at);
    return true;
  }

  /** For a thread that is about to touch shared memory. */
  preempt() {
    if (this.#isObserving || this.random() >= this.#preemption) return;
    for (let left = this.pick([1, 1, 2, 4, 12]); left > 0 && this.step(); ) left--;
  }

  /** Runs a check that reads shared memory, while all threads stand still. */
  observe(check) {
    this.#isObserving = true;
    check();
    this.#isObserving = false;
  }

  get isEndless() {
    return this.steps > MAX_STEPS;
  }

  #giveUp() {
    this.threads = [];
    this.timers = [];
  }
}
