// Finds the few buckets that may hold an expired entry. Each stripe is the root of a tree over its buckets, and each
// node has a time before which nothing below it expires. A node is named by a number of top bits of a hash, and their value.
//
// Removing an entry leaves those times too early, which is harmless: the next sweep corrects them.

import * as at from './layout.js';
import type { Table } from './table.js';

export function nodeAt(table: Table, bits: number, index: number): number {
  if (bits === at.STRIPE_BITS) return (at.STRIPES + index * at.STRIPE_WORDS + at.SOONEST) >> 1;
  return table.tree + (1 << bits) + index;
}

/** How many bits name the children of a node that has so many. Only a root may have fewer children than the others. */
export function bitsBelow({ leafBits }: Table, bits: number): number {
  return bits + ((leafBits - bits) % at.FAN_OUT_BITS || at.FAN_OUT_BITS);
}

/** 0 stands for never, so that the tree of a zone with no ttl takes no memory. */
export function timeOf({ floats }: Table, node: number): number {
  return floats[node] || Infinity;
}

export function setTime({ floats }: Table, node: number, time: number): void {
  floats[node] = time === 0 ? -1 : time;
}

/** Before an entry gets that expiry. */
export function noteExpiry(table: Table, hash: number, expires: number): void {
  for (let bits = at.STRIPE_BITS; bits <= table.leafBits; bits = bitsBelow(table, bits)) {
    const node = nodeAt(table, bits, hash >>> (32 - bits));
    if (expires < timeOf(table, node)) setTime(table, node, expires);
  }
}
