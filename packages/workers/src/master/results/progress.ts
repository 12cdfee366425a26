/** Hands a call's progress to its `onProgress`. */
export class Progress {
  readonly #listener: (value: never) => unknown;
  #hasFailed = false;

  constructor(listener: (value: never) => unknown) {
    this.#listener = listener;
  }

  /**
   * In a microtask, so that a listener which calls the master never finds it halfway through a change. The caller
   * hears of the result in a later one.
   */
  deliver(value: unknown, call: { readonly abortion: unknown }, onFailure: (error: unknown) => void): void {
    Promise.resolve()
      .then(() => call.abortion ?? this.#listener(value as never))
      .catch((error) => this.fail(error, onFailure));
  }

  /** Only the first failure is told, since a flood of progress would make a flood of them. */
  fail(error: unknown, onFailure: (error: unknown) => void): void {
    if (!this.#hasFailed) onFailure(error);
    this.#hasFailed = true;
  }
}
