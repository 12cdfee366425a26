export const KINDS = ['run', 'borrow', 'stream', 'map', 'broadcast', 'parallel', 'borrowParallel'];

export const isTeam = (kind) => kind === 'parallel' || kind === 'borrowParallel';
/** Whether it has a task in each slot. */
export const isForAll = (kind) => kind === 'broadcast' || isTeam(kind);

/** How far the share of cancelled calls may be from its aim, beyond chance. */
const TOLERANCE = 0.07;
/** At least this much of the aim must also end by its cancellation. */
const EFFECTIVE = 0.6;
/** Among so many calls there are some of each kind. */
const CALLS_FOR_ALL_KINDS = 2000;

/**
 * How many calls of each kind were made, and cancelled before they settled. A loop that its reader leaves throws
 * nothing, so it counts as `left` and not as `rejected`.
 */
export class Tally {
  rows = Object.fromEntries(KINDS.map((kind) => [kind, { made: 0, cancelled: 0, rejected: 0, left: 0 }]));

  get made() {
    return KINDS.reduce((sum, kind) => sum + this.rows[kind].made, 0);
  }

  /** Prints them, and checks that about `aim` of each kind were cancelled. */
  report(aim, findings) {
    for (const kind of KINDS) {
      const { made, cancelled, rejected, left } = this.rows[kind];
      const share = cancelled / Math.max(made, 1);
      const loops = kind === 'stream' || kind === 'map' ? `, ${left} left early` : '';
      const line = `${kind}: ${made} made, ${cancelled} cancelled before they settled (${Math.round(100 * share)}%), ${rejected} rejected for it${loops}`;
      console.log(`  ${line}`);
      // Four standard deviations, at most.
      const chance = 2 / Math.sqrt(made);
      const isOff =
        made === 0
          ? this.made >= CALLS_FOR_ALL_KINDS
          : Math.abs(share - aim) > TOLERANCE + chance || (rejected + left) / made < EFFECTIVE * aim - chance;
      if (isOff)
        findings.add('shares of cancelled calls off', `${line}. The aim is ${Math.round(100 * aim)}%.`);
    }
  }
}
