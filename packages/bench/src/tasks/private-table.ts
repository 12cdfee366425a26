import type { Paths } from '@cyclepool/examples/access-log/summary.js';

/** A table as plain views, which can be transferred. */
export interface TableViews {
  paths: { bytes: Uint8Array; offsets: Uint32Array };
  /** Two numbers for each path: requests, then bytes. */
  totals: Float64Array;
  /** Requests by status code. */
  statuses: Float64Array;
}

function grown<T extends Uint8Array | Uint32Array | Float64Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(length * 2);
  larger.set(array);
  return larger;
}

/** The example's table on private typed arrays, to tell the arena's part from that of parsing bytes. */
export class PrivateTable {
  readonly statuses = new Float64Array(1000);
  #size = 0;
  #bytes = new Uint8Array(1024);
  #keys = new DataView(this.#bytes.buffer);
  #offsets = new Uint32Array(64);
  #totals = new Float64Array(64);
  /** Pairs of hash and id + 1. */
  #slots = new Int32Array(128);
  #text: Uint8Array = this.#bytes;
  #words: DataView = this.#keys;

  add(text: Uint8Array, start: number, end: number, requests: number, bytes: number): void {
    if (text !== this.#text)
      [this.#text, this.#words] = [text, new DataView(text.buffer, text.byteOffset, text.length)];
    const row = this.#intern(start, end) * 2;
    this.#totals[row] += requests;
    this.#totals[row + 1] += bytes;
  }

  views(): TableViews {
    const paths = {
      bytes: this.#bytes.subarray(0, this.#offsets[this.#size]),
      offsets: this.#offsets.subarray(0, this.#size + 1),
    };
    return { paths, totals: this.#totals.subarray(0, this.#size * 2), statuses: this.statuses };
  }

  paths(): Paths {
    const bytes = Buffer.from(this.#bytes.buffer);
    return {
      size: this.#size,
      key: (row) => bytes.toString('latin1', this.#offsets[row], this.#offsets[row + 1]),
      columns: {
        requests: { get: (row) => this.#totals[row * 2] },
        bytes: { get: (row) => this.#totals[row * 2 + 1] },
      },
    };
  }

  #intern(start: number, end: number): number {
    let hash = end - start;
    let at = start;
    for (; at + 4 <= end; at += 4)
      hash = Math.imul(hash ^ (hash >>> 15) ^ this.#words.getInt32(at, true), 0x2c1b_3c6d);
    for (; at < end; at++) hash = Math.imul(hash ^ this.#text[at], 0x2971_3a2d);
    hash ^= hash >>> 15;

    const slots = this.#slots;
    let slot = (hash << 1) & (slots.length - 1);
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & (slots.length - 1)) {
      if (slots[slot] === hash && this.#matches(slots[slot + 1] - 1, start, end)) return slots[slot + 1] - 1;
    }
    slots[slot] = hash;
    slots[slot + 1] = this.#size + 1;
    return this.#append(start, end);
  }

  #matches(id: number, start: number, end: number): boolean {
    const shift = this.#offsets[id] - start;
    if (this.#offsets[id + 1] !== end + shift) return false;
    let at = start;
    while (at + 4 <= end && this.#words.getInt32(at, true) === this.#keys.getInt32(at + shift, true)) at += 4;
    while (at < end && this.#text[at] === this.#bytes[at + shift]) at++;
    return at === end;
  }

  #append(start: number, end: number): number {
    const id = this.#size++;
    const offset = this.#offsets[id];
    this.#bytes = grown(this.#bytes, offset + end - start);
    if (this.#keys.byteLength !== this.#bytes.length) this.#keys = new DataView(this.#bytes.buffer);
    this.#offsets = grown(this.#offsets, id + 2);
    this.#totals = grown(this.#totals, id * 2 + 2);
    for (let at = start; at < end; at++) this.#bytes[offset + at - start] = this.#text[at];
    this.#offsets[id + 1] = offset + end - start;
    if (this.#size * 4 > this.#slots.length) this.#rehash();
    return id;
  }

  #rehash(): void {
    const old = this.#slots;
    const slots = new Int32Array(old.length * 2);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & (slots.length - 1);
      while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
  }
}
