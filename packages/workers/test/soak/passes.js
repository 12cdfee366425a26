import { KINDS } from './tally.js';

/** Among so many calls some get leases under a backlog, and among so many some of each kind do. */
const CALLS_FOR_SOME = 5000;
const CALLS_FOR_ALL_KINDS = 100_000;

/** Counts the leases that were passed on. */
export class Passes {
  #byKind = Object.fromEntries(KINDS.map((kind) => [kind, { all: 0, backlogged: 0 }]));
  #queued = 0;
  #orphans = 0;
  #longestChain = 0;

  /** `orphans` is how many of them were of workers that have exited. */
  add(kind, { count, orphans, links, isQueued, isBacklogged }) {
    this.#byKind[kind].all += count;
    if (isBacklogged) this.#byKind[kind].backlogged += count;
    if (isQueued) this.#queued += count;
    this.#orphans += orphans;
    this.#longestChain = Math.max(this.#longestChain, links);
  }

  print() {
    const rows = Object.entries(this.#byKind);
    const sum = (field) => rows.reduce((total, [, row]) => total + row[field], 0);
    console.log(
      `  leases passed on: ${sum('all')}, ${this.#queued} while calls were queued, ${sum('backlogged')} under a backlog, ${this.#orphans} of exited workers, in chains of up to ${this.#longestChain}`,
    );
    console.log(`  under a backlog: ${rows.map(([kind, row]) => `${row.backlogged} to ${kind}`).join(', ')}`);
  }

  /** For a life with jams, which has made so many calls. */
  judge(calls, findings) {
    const missed = KINDS.filter((kind) => this.#byKind[kind].backlogged === 0);
    const least = missed.length === KINDS.length ? CALLS_FOR_SOME : CALLS_FOR_ALL_KINDS;
    if (missed.length > 0 && calls >= least) findings.add('backlogs without leases', missed.join(', '));
  }
}
