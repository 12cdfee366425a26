/// <reference lib="es2024.sharedmemory" />

// How one thread waits for work, and others wake it. No wake-up is lost, because the owner clears the
// bell before it looks for work, and sleeps only if nobody has rung since:
//
//   QUIET --sleep--> ASLEEP --ring--> RUNG --clear--> QUIET         (and QUIET --ring--> RUNG)
//
// Only a ring that finds the owner asleep costs a system call.

const QUIET = 0;
const RUNG = 1;
const ASLEEP = 2;

export class Bell {
  readonly #words: Int32Array;
  readonly #index: number;

  constructor(words: Int32Array, index: number) {
    this.#words = words;
    this.#index = index;
  }

  get isRung(): boolean {
    return Atomics.load(this.#words, this.#index) === RUNG;
  }

  /** For after the atomic store that publishes the work. It may write nothing, so it orders no plain store. */
  ring(): void {
    if (!this.isRung && Atomics.exchange(this.#words, this.#index, RUNG) === ASLEEP) this.#notify();
  }

  /** For after a thread's death, which may have come between the two steps of its ring. */
  ringAnew(): void {
    Atomics.store(this.#words, this.#index, RUNG);
    this.#notify();
  }

  clear(): void {
    if (this.isRung) Atomics.store(this.#words, this.#index, QUIET);
  }

  /**
   * Calls back on a later turn of the event loop, once the bell is rung. It needs no timer, so it works
   * under fake ones. Only one sleep may be under way, and it does not keep the thread alive.
   */
  sleep(onRung: () => void): void {
    const wasRung = Atomics.exchange(this.#words, this.#index, ASLEEP) === RUNG;
    const wait = Atomics.waitAsync(this.#words, this.#index, ASLEEP);
    if (!wait.async) {
      this.sleep(onRung);
      return;
    }
    void wait.value.then(onRung);
    if (wasRung) this.ring();
  }

  /** Blocks the thread until the bell is rung, for at most this long. Returns whether it was. */
  block(milliseconds: number): boolean {
    if (Atomics.compareExchange(this.#words, this.#index, QUIET, ASLEEP) === QUIET) {
      Atomics.wait(this.#words, this.#index, ASLEEP, milliseconds);
    }
    return Atomics.compareExchange(this.#words, this.#index, ASLEEP, QUIET) === RUNG;
  }

  #notify(): void {
    Atomics.notify(this.#words, this.#index);
  }
}
