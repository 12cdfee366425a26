// Decides who takes the next step, and what time it is. All chance comes from one seed.
//
// A step is one callback of one thread's event loop, with the microtasks that follow. At any atomic operation others
// may take steps of their own, nested inside it.

/** Timers from this length on are limits, such as killTimeout. Shorter ones are waited for before a rest. */
export const LONG = 10_000;
const MAX_STEPS = 50_000;
/** A timer that has been set again this often, with nothing happening, is not waited for. */
const MAX_POLLS = 50;

/** Unwinds a thread that has died. */
export const DEATH = Object.freeze({ death: true });

export class Scheduler {
  now = 1000;
  /** The part of the time in which no thread could take a step. */
  calm = 0;
  threads = [];
  /** Soonest first. */
  timers = [];
  steps = 0;
  #state;
  isObserving = false;
  /** By delay: how many timers have been set since anything last happened. */
  #repeats = new Map();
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
    this.#repeats.set(delay, (this.#repeats.get(delay) ?? 0) + 1);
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
    this.turn(chosen);
    return true;
  }

  turn(thread) {
    if (++this.steps > MAX_STEPS) this.#giveUp();
    thread.step();
  }

  noteEvent() {
    this.#repeats.clear();
  }

  /** Moves the clock to the next timer, if any that is shorter than `limit` is set. It passes over idle polls. */
  passTime(limit) {
    const isPoll = ({ delay }) => this.#repeats.get(delay) > MAX_POLLS;
    const timers = this.timers.filter((timer) => !isPoll(timer));
    if (!timers.some(({ delay }) => delay < limit)) return false;
    this.calm += Math.max(timers[0].at - this.now, 0);
    this.now = Math.max(this.now, timers[0].at);
    return true;
  }

  /** For a thread that is about to touch shared memory. */
  preempt() {
    if (this.random() >= this.#preemption) return;
    for (let left = this.pick([1, 1, 2, 4, 12]); left > 0 && this.step(); ) left--;
  }

  /** Runs a check that reads shared memory, while all threads stand still. */
  observe(check) {
    const { isObserving } = this;
    this.isObserving = true;
    const result = check();
    this.isObserving = isObserving;
    return result;
  }

  get isEndless() {
    return this.steps > MAX_STEPS;
  }

  #giveUp() {
    this.threads = [];
    this.timers = [];
  }
}
