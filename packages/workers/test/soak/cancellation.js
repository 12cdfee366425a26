import { isForAll } from './tally.js';

const MEANS = {
  run: ['signal', 'signal', 'signal', 'timeout'],
  borrow: ['signal', 'signal', 'signal', 'timeout'],
  stream: ['signal', 'signal', 'timeout', 'leaving', 'leaving'],
  map: ['signal', 'leaving'],
  broadcast: ['signal', 'signal', 'signal', 'timeout'],
  parallel: ['signal', 'signal', 'signal', 'timeout'],
  borrowParallel: ['signal', 'signal', 'signal', 'timeout'],
};
/** A step is a part, a result of `map`, or a value of progress. */
export const MOMENTS = ['before', 'same tick', 'microtasks', 'turn', 'delay', 'running', 'step', 'reply'];
/** The call cannot have settled unnoticed by then, as it can while microtasks are pending. */
const CERTAIN = ['before', 'same tick', 'turn', 'delay'];
const DISTANT_TIMEOUT = 3_600_000;

/** Whether, how and when one call is cancelled. */
export class Cancellation {
  means;
  /** A timeout has none. */
  moment;
  /** Whether the task is to wait for it, so that it cannot come too late. */
  isAwaited = false;
  signal;
  timeout;
  /** Whether it came before the call settled. */
  isIssued = false;
  #dice;
  #cues;
  #n;
  #controller;
  #leave;
  #stepsLeft = 0;
  #madeAt = 0;
  #isOver = false;

  /** `n` is the number of the call's first task. With no `moments` to choose from, it is not cancelled. */
  constructor(kind, n, moments, dice, cues) {
    this.#dice = dice;
    this.#cues = cues;
    this.#n = n;
    const means = moments && dice.pick(MEANS[kind]);
    this.means = means;
    // Some calls have a signal or a timeout that never fires.
    if (means === 'signal' || dice.oneIn(32)) this.#controller = new AbortController();
    this.signal = this.#controller?.signal;
    if (means === 'timeout') {
      // The fraction tells its error from another call's.
      this.timeout = dice.below(3) + (n % 1024) / 1024;
      this.isAwaited = !dice.oneIn(4);
    } else if (kind !== 'map' && dice.oneIn(32)) {
      this.timeout = DISTANT_TIMEOUT;
    }
    if (moments === undefined || means === 'timeout') return;
    const moment = dice.pick(moments);
    this.moment = moment === 'step' && isForAll(kind) ? 'running' : moment;
    // A map is left only after the read that is under way.
    if (kind === 'map' && means === 'leaving') return;
    this.isAwaited =
      this.moment === 'running' || ((moment === 'turn' || moment === 'delay') && !dice.oneIn(4));
  }

  get cue() {
    if (this.moment === 'running') return 'at its start';
    return this.moment === 'reply' ? 'in its cleanup' : undefined;
  }

  /** Whether the call has no right to succeed. */
  get isBinding() {
    return this.isAwaited || (this.isIssued && CERTAIN.includes(this.moment));
  }

  get #reason() {
    return `the abort of call ${this.#n}`;
  }

  /** Has `make` make the call, which is to have so many steps. `leave` leaves its loop. */
  around(make, steps, leave) {
    const { moment } = this;
    this.#leave = leave;
    if (moment === 'step') this.#stepsLeft = this.#dice.between(1, steps);
    if (this.means === 'timeout') this.#madeAt = performance.now();
    if (this.cue !== undefined) void this.#issueOnCue();
    if (moment === 'before') this.#issue();
    const call = make();
    if (moment === 'same tick') this.#issue();
    else if (moment === 'microtasks') void this.#issueAfterMicrotasks(this.#dice.between(1, 12));
    else if (moment === 'turn') setImmediate(() => this.#issue());
    else if (moment === 'delay') setTimeout(() => this.#issue(), this.#dice.between(1, 3));
    return call;
  }

  onStep() {
    if (--this.#stepsLeft === 0) this.#issue();
  }

  /** For when the call has settled. */
  end() {
    this.#isOver = true;
    if (this.means === 'timeout') this.isIssued = performance.now() - this.#madeAt >= this.timeout;
    // Its task may never have begun.
    if (this.cue !== undefined) Atomics.notify(this.#cues, this.#n % this.#cues.length);
  }

  /** Whether this is the error that it gives, and no other call's. */
  hasCaused(error) {
    if (this.means === 'signal') return this.isIssued && error === this.#reason;
    const { code, message } = Object(error);
    return this.means === 'timeout' && code === 'ERR_TASK_TIMEOUT' && message.includes(` ${this.timeout} ms`);
  }

  async #issueOnCue() {
    await Atomics.waitAsync(this.#cues, this.#n % this.#cues.length, 0).value;
    this.#issue();
  }

  async #issueAfterMicrotasks(count) {
    for (let i = 0; i < count; i++) await undefined;
    this.#issue();
  }

  /** One that is too late is issued all the same, and must not touch whichever call has the ticket by then. */
  #issue() {
    if (!this.#isOver) this.isIssued = true;
    if (this.means === 'signal') this.#controller?.abort(this.#reason);
    else this.#leave?.();
  }
}
