import { AddressMap } from './address-map.js';

/** An address, then a size, for each piece of memory. */
export type Spans = number[];

export function bytesIn(spans: Spans): number {
  let bytes = 0;
  for (let i = 1; i < spans.length; i += 2) bytes += spans[i];
  return bytes;
}

/**
 * Leads from an address to the span that holds it, among spans that do not overlap. Those from 2^k up to 2^(k+1) bytes
 * lie in a grid with cells of 2^k, where no two can start in one cell. So a search looks at three cells for each k in use.
 */
export class SpanIndex<T> {
  /** By k, and then by the cell in which the span starts. */
  readonly #grids: AddressMap<{ start: number; end: number; value: T }>[] = [];
  /** Bit k is set while grid k has a span. */
  #inUse = 0;

  add(spans: Spans, value: T): void {
    for (let i = 0; i < spans.length; i += 2) {
      const start = spans[i];
      const k = gridFor(spans[i + 1]);
      this.#grids[k] ??= new AddressMap();
      this.#grids[k].set(start >>> k, { start, end: start + spans[i + 1], value });
      this.#inUse |= 1 << k;
    }
  }

  remove(spans: Spans): void {
    for (let i = 0; i < spans.length; i += 2) {
      const k = gridFor(spans[i + 1]);
      this.#grids[k]?.delete(spans[i] >>> k);
      if (this.#grids[k]?.size === 0) this.#inUse &= ~(1 << k);
    }
  }

  find(address: number): T | undefined {
    for (let left = this.#inUse; left !== 0; left &= left - 1) {
      const k = gridFor(left & -left);
      for (let back = 0; back < 3; back++) {
        const span = this.#grids[k].get((address >>> k) - back);
        if (span !== undefined && address >= span.start && address < span.end) return span.value;
      }
    }
    return undefined;
  }
}

const gridFor = (size: number): number => 31 - Math.clz32(size | 1);
