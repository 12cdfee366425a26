import { atomics } from './trap.js';

export const PARTINGS = ['returns', 'throws', 'dies'];

/** The case of a member that goes on writing until other tasks have been through the heap of member 0, or of its successor. */
export const outliving = (parting, hasWasm) =>
  `members outlived a member 0 that ${parting}${hasWasm ? ', with wasm' : ''}`;

/** The hard cases of teams, each with the calls among which it must have come up. */
const CASES = {
  'shares of arrays filled in C': 20_000,
  'members aborted with arrays': 5000,
  'leases of teams passed on': 10_000,
  'of them under a backlog': 20_000,
  // A run with faults goes on until it has had these: see parted-life.js.
  ...Object.fromEntries(
    [false, true].flatMap((hasWasm) => PARTINGS.map((parting) => [outliving(parting, hasWasm), Infinity])),
  ),
};
const NAMES = Object.keys(CASES);

export function noteCase({ teamCases }, name, count = 1) {
  atomics.add(teamCases, NAMES.indexOf(name), count);
}

/** Counts them for all lives. */
export class TeamTally {
  /** Shared, since an aborted member can tell nobody. */
  teamCases = new Int32Array(new SharedArrayBuffer(4 * NAMES.length));

  countOf(name) {
    return Atomics.load(this.teamCases, NAMES.indexOf(name));
  }

  addPasses(count, isBacklogged) {
    noteCase(this, 'leases of teams passed on', count);
    if (isBacklogged) noteCase(this, 'of them under a backlog', count);
  }

  /** `calls` are those of the first long life. */
  report(calls, findings) {
    console.log('teams:');
    for (const name of NAMES) {
      console.log(`  ${this.countOf(name)} ${name}`);
      if (calls >= CASES[name] && this.countOf(name) === 0) findings.add('team cases missed', name);
    }
  }
}
