// A zone with no master around it, and a check of the invariants that src/zones/layout.ts states.

import assert from 'node:assert/strict';
import { onTestFinished } from 'vitest';
import { after, cellsOf } from '../src/zones/cells.js';
import { bitsBelow, nodeAt, timeOf } from '../src/zones/expiry-tree.js';
import { key, readKey, takeKey } from '../src/zones/key.js';
import * as layout from '../src/zones/layout.js';
import { ZoneRegistry } from '../src/zones/registry.js';

// The runner makes each use of an import a call.
const at = { ...layout };

export const SHARDS = Array.from({ length: 2 ** at.SHARD_BITS }, (_, i) => at.SHARDS + i * at.SHARD_WORDS);

/** Its hash follows from `seed`, so that a failure can be repeated. */
export function createZone({ size = at.MIN_ZONE_SIZE, evict = false, ttl = Infinity, seed = 1 } = {}) {
  const zone = new ZoneRegistry(false).hold('test', { size, evict, ttl });
  for (let i = at.SECRETS, x = seed; i < at.BUCKETS; i++) {
    x = (Math.imul(x, 1_664_525) + 1_013_904_223) | 0;
    zone.table.words[i] = x ^ (x >>> 15);
  }
  return zone;
}

/** Until the test ends, `performance.now()` is `clock.now`. */
export function stopClock() {
  const clock = { now: 1000 };
  performance.now = () => clock.now;
  onTestFinished(() => delete performance.now);
  return clock;
}

export function hashOf(table, text) {
  takeKey(table, text);
  return key.hash;
}

/** A real thread would have a `key` of its own. */
export function inOtherThread(action) {
  const [{ hash, form, count }, words] = [key, key.words.slice()];
  const result = action();
  Object.assign(key, { hash, form, count }).words.set(words);
  return result;
}

/** So many keys that share a bucket. */
export function neighbours(table, count) {
  const keys = [];
  const bucket = table.bucketOf(hashOf(table, 'n0'));
  for (let i = 0; keys.length < count; i++)
    if (table.bucketOf(hashOf(table, `n${i}`)) === bucket) keys.push(`n${i}`);
  return keys;
}

/** Returns when each key that the table holds expires, also of those that have. */
export function checkTable(table) {
  const { words, floats } = table;
  const seen = new Uint8Array(table.cellCount);
  const claim = (first, count) => {
    for (let cell = first, left = count; left > 0; left--, cell = after(words, cell))
      if (seen[(cell - table.firstCell) / at.CELL_WORDS]++ !== 0)
        assert.fail('a cell is in two lists, or is none');
  };
  const expiries = new Map();
  const held = new Map(SHARDS.map((shard) => [shard, [0, 0]]));
  for (let bucket = at.BUCKETS; bucket < table.firstCell; bucket++) {
    for (let entry = words[bucket]; entry !== 0; entry = words[entry + at.NEXT]) {
      const text = readKey(table, entry);
      const hash = hashOf(table, text);
      const expires = floats[(entry + at.EXPIRES) / 2];
      claim(entry, cellsOf(table, entry));
      assert(!expiries.has(text), 'a key is there twice');
      assert(
        hash === words[entry + at.HASH] && table.bucketOf(hash) === bucket,
        'an entry is in the wrong bucket',
      );
      assert(
        floats[(at.stripeOf(hash) + at.SOONEST) / 2] <= expires,
        'an entry expires before its stripe says',
      );
      for (
        let bits = at.STRIPE_BITS;
        expires < Infinity && bits <= table.leafBits;
        bits = bitsBelow(table, bits)
      )
        assert(
          timeOf(table, nodeAt(table, bits, hash >>> (32 - bits))) <= expires,
          'the expiry tree is late',
        );
      expiries.set(text, expires);
      held.get(at.shardOf(hash))[0]++;
      held.get(at.shardOf(hash))[1] += cellsOf(table, entry);
    }
  }
  for (const list of [at.DEPOT, ...SHARDS]) claim(words[list + at.FREE], words[list + at.FREE_COUNT]);
  assert(!seen.includes(0), 'a cell is lost');
  for (const [shard, [entries, cells]] of held) {
    assert(words[shard + at.LOCK] === 0 && words[shard + at.JOURNAL_END] === 0, 'a write is under way');
    assert(
      words[shard + at.ENTRIES] === entries && words[shard + at.ENTRY_CELLS] === cells,
      'a count is wrong',
    );
  }
  return expiries;
}
