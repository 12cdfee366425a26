/** Up to this many, a search is quicker than a Map. */
const FEW = 16;

/** Numbers objects from 0, in the order in which they are met. */
export class Numbering<T extends object> {
  readonly #items: T[] = [];
  #numbers: Map<T, number> | undefined = undefined;

  get size(): number {
    return this.#items.length;
  }

  /** The number that the item has already; or else -1, and it takes the next. */
  meet(item: T): number {
    const items = this.#items;
    if (this.#numbers === undefined) {
      for (let i = 0; i < items.length; i++) if (items[i] === item) return i;
      if (items.push(item) > FEW) this.#numbers = new Map(items.map((each, i) => [each, i]));
      return -1;
    }
    const known = this.#numbers.get(item);
    if (known !== undefined) return known;
    this.#numbers.set(item, items.push(item) - 1);
    return -1;
  }

  /** Forgets all but the first `size`. */
  truncate(size: number): void {
    for (const item of this.#items.splice(size)) this.#numbers?.delete(item);
  }
}
