import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { BEATS, STEP, STEPS, type Step } from './steps.js';

/** Shows the watchdog that the measurement moves on. */
export class Pulse {
  readonly #words = new Int32Array(new SharedArrayBuffer(8));

  async startWatchdog(): Promise<void> {
    // The user's preloads are kept out of it.
    const options = { workerData: this.#words, execArgv: [], env: {} };
    const watchdog = new Worker(new URL('./watchdog.js', import.meta.url), options);
    await once(watchdog, 'message');
    watchdog.unref();
  }

  get step(): Step {
    return STEPS[this.#words[STEP]];
  }

  enter(step: Step): void {
    this.#words[STEP] = STEPS.indexOf(step);
    this.beat();
  }

  beat(): void {
    this.#words[BEATS]++;
  }
}
