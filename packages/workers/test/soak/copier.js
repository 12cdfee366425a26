// What the master does in pools of its own with the tables and structs that it gets.

import { Table } from 'cyclepool';
import { fillTable, isTable, keyFor, makeTable } from './table.js';
import { fingerprintsOf, hasFingerprint } from './views.js';

/** So many copies stay, while later calls overwrite what they were copied from. */
const HELD_COPIES = 100;

export class Copier {
  #life;
  /** Oldest first. The master's end destroys those that are left. */
  #pools = [];

  constructor(life) {
    this.#life = life;
  }

  /** A pool of the master's, unless that is ending. */
  createPool() {
    const { master, judge } = this.#life;
    return judge.closing === undefined ? master.createPool() : undefined;
  }

  /** Merges an intact table into one that has half of its rows. */
  merge(table, name) {
    const { world } = this.#life;
    const pool = this.createPool();
    if (pool === undefined) return;
    const [range] = fingerprintsOf(table);
    const half = range.length >> 1;
    const merged = makeTable(pool, { first: range.first, length: half });
    merged.merge(table, { word: Math.max });
    if (!isTable(merged, range, half)) world.findings.add('merges wrong', name, merged);
    pool.destroy();
    world.tableTally.note(`merged by (${keyFor(range.first)})`);
  }

  /** Copies the intact `views` of a lease, and releases it. Each copy is checked when its pool ends. Says whether it did so. */
  replace(lease, views, form, name) {
    const { world } = this.#life;
    const pool = this.createPool();
    if (pool === undefined) return false;
    const ranges = fingerprintsOf(views);
    const copies = views.map((view) => pool.from(view));
    lease.release();
    for (const [i, copy] of copies.entries()) {
      const range = ranges[i];
      if (copy instanceof Table) {
        range.length += range.length % 4;
        fillTable(copy, range);
      }
      pool.addCleanup(() => {
        if (!hasFingerprint(copy, range)) world.findings.add('copies wrong', name, form);
        world.tableTally.note(`${form}s copied`);
      });
    }
    if (this.#pools.push(pool) > HELD_COPIES) this.#pools.shift().destroy();
    return true;
  }
}
