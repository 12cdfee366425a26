/** So that a small map is not rebuilt at each deletion. */
const MIN_VACANCIES = 32;

/**
 * A map for keys that come and go, as the address of a chunk does that is freed and allocated again.
 *
 * V8 leaves a deleted key in its bucket until the whole Map is full. So among n others, each return of one key costs up to
 * n steps. Here a deleted key keeps its entry for its return, and those are dropped together once they are a third of all.
 */
export class AddressMap<T extends object | true> {
  #entries: Map<number, T | undefined> = new Map();
  #size = 0;

  get size(): number {
    return this.#size;
  }

  get(key: number): T | undefined {
    return this.#entries.get(key);
  }

  set(key: number, value: T): void {
    if (this.#entries.get(key) === undefined) this.#size++;
    this.#entries.set(key, value);
  }

  delete(key: number): boolean {
    const entries = this.#entries;
    if (entries.get(key) === undefined) return false;
    entries.set(key, undefined);
    this.#size--;
    if (entries.size > 1.5 * this.#size + MIN_VACANCIES) {
      this.#entries = new Map();
      for (const [other, value] of entries) if (value !== undefined) this.#entries.set(other, value);
    }
    return true;
  }

  *values(): Generator<T> {
    for (const value of this.#entries.values()) if (value !== undefined) yield value;
  }
}
