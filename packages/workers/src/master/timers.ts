// Timeouts use the global timers, so that a test may fake them. None keeps the process alive: see keep-alive.ts.

import { type Cancel, nextTurn } from '../real-time.js';

/** A timer for a checked timeout, or none for `Infinity`. */
export function startTimer(timeout: number, callback: () => void): Cancel | undefined {
  if (timeout === Infinity) return undefined;
  // A fake that is put in or taken out meanwhile could not clear it.
  const clear = clearTimeout;
  const timer = setTimeout(callback, timeout);
  // A browser's, as in jsdom, is only a number.
  timer?.unref?.();
  return () => clear(timer);
}

/**
 * A limit on the wait for news from a thread. After the master was blocked, Node runs timers before it delivers the
 * messages that came meanwhile, so this one lets them in first.
 */
export class Deadline {
  #cancel: Cancel | undefined;

  /** It replaces the last one. */
  set(timeout: number, callback: () => void): void {
    this.clear();
    this.#cancel = startTimer(timeout, () => {
      this.#cancel = nextTurn(callback);
    });
  }

  clear(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }
}
