import { CyclepoolError } from '@cyclepool/core';
import { PRINT, summary, THREAD_BOUND } from '@cyclepool/core/internal';

/** A result whose views are the worker's own memory. It stays intact until released, whatever happens. */
export interface Lease<T> extends Disposable {
  /** Throws ERR_LEASE_RELEASED after the release. Views taken from it earlier must not be used then. */
  readonly value: T;
  /** Gives the memory back. A second call does nothing. */
  release(): void;
}

export class OpenLease<T> implements Lease<T> {
  #value: T | undefined;
  #onRelease: (() => void) | undefined;

  constructor(value: T, onRelease: () => void) {
    this.#value = value;
    this.#onRelease = onRelease;
  }

  get value(): T {
    if (this.#onRelease !== undefined) return this.#value as T;
    throw new CyclepoolError(
      'ERR_LEASE_RELEASED',
      'This lease is released, and its memory may be in use again. Release it later, or call run() for a copy.',
    );
  }

  release(): void {
    const onRelease = this.#onRelease;
    this.#value = this.#onRelease = undefined;
    onRelease?.();
  }

  get [THREAD_BOUND](): string {
    return 'Lease';
  }

  [PRINT](): object {
    return summary('Lease', this.#onRelease === undefined ? { released: true } : { value: this.#value });
  }

  [Symbol.dispose](): void {
    this.release();
  }
}
