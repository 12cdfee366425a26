import { CyclepoolError } from '@cyclepool/core';

/** A result whose views are the worker's own memory. It stays intact until released, whatever happens. */
export interface Lease<T> extends Disposable {
  /** Throws ERR_LEASE_RELEASED after the release. Views taken from it earlier must not be used then. */
  readonly value: T;
  /** Gives the memory back. A second call does nothing. */
  release(): void;
}

class OpenLease<T> implements Lease<T> {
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

  [Symbol.dispose](): void {
    this.release();
  }
}

/** The leases on one worker's heap. */
export class Leases {
  count = 0;
  /** Released, but perhaps not yet freed by the worker. */
  readonly #unconfirmed = new Set<number>();
  readonly #send: (ids: number[]) => Promise<void>;
  readonly #onNoneLeft: () => void;
  /** Whether some release has not been sent at all. */
  #isNews = false;

  constructor(send: (ids: number[]) => Promise<void>, onNoneLeft: () => void) {
    this.#send = send;
    this.#onNoneLeft = onNoneLeft;
  }

  /** `id` is that of the call that borrowed. */
  open<T>(id: number, value: T): Lease<T> {
    this.count++;
    return new OpenLease(value, () => {
      this.#unconfirmed.add(id);
      this.flushSoon();
      if (--this.count === 0) this.#onNoneLeft();
    });
  }

  /**
   * The releases to send with a message: all that the worker has not confirmed, because the channels
   * may overtake each other.
   */
  takeAlong(): number[] | undefined {
    if (this.#unconfirmed.size === 0) return undefined;
    this.#isNews = false;
    return [...this.#unconfirmed];
  }

  confirm(ids: readonly number[]): void {
    for (const id of ids) this.#unconfirmed.delete(id);
  }

  /** Tells the worker by itself, unless a request takes the releases along within this turn. */
  flushSoon(): void {
    if (this.#isNews) return;
    this.#isNews = true;
    setImmediate(() => {
      const ids = this.#isNews ? this.takeAlong() : undefined;
      this.#isNews = false;
      if (ids !== undefined) void this.#send(ids).then(() => this.confirm(ids));
    });
  }
}
