// Timeouts use the global timers, so that a test may fake them.

import { realTimers } from '../builtins.js';

/** A timer for a checked timeout, or none for `Infinity`. */
export function startTimer(timeout: number, callback: () => void): NodeJS.Timeout | undefined {
  return timeout === Infinity ? undefined : setTimeout(callback, timeout);
}

/**
 * A limit on the wait for news from a thread. After the master was blocked, Node runs timers before it delivers the
 * messages that came meanwhile, so this one lets them in first.
 */
export class Deadline {
  #timer: NodeJS.Timeout | undefined;
  #immediate: NodeJS.Immediate | undefined;

  /** It replaces the last one. */
  set(timeout: number, callback: () => void): void {
    this.clear();
    this.#timer = startTimer(timeout, () => {
      this.#immediate = realTimers.setImmediate(callback);
    });
  }

  clear(): void {
    clearTimeout(this.#timer);
    realTimers.clearImmediate(this.#immediate);
  }
}
