const NAMES = [
  'calls unsettled',
  'results wrong',
  'errors wrong',
  'progress wrong',
  'leases damaged',
  'leases left',
  'merges wrong',
  'copies wrong',
  'table cases missed',
  'team arrays damaged',
  'team arrays left',
  'team cases missed',
  'cancellations ignored',
  'stores leaked',
  'tasks run twice',
  'tasks run late',
  'cleanups missed',
  'cleanups run twice',
  'deaths unplanned',
  'files leaked',
  'descriptors leaked',
  'workers left',
  'calls miscounted',
  'traces wrong',
  'traps never sprung',
  'backlogs without leases',
  'kernels unused',
  'overflows ignored',
  'reports false',
  'reports wrong',
  'stale writes missed',
  'stale writes never made',
  'sites left',
  'shares of cancelled calls off',
  'RSS growing',
];
/** After so many, the soak prints no more of them and makes no more calls. */
const ENOUGH = 10;

/** What has gone wrong. */
export class Findings {
  total = 0;
  /** What the soak is doing, for the messages. */
  context = '';
  #counts = new Map(NAMES.map((name) => [name, 0]));

  get areEnough() {
    return this.total >= ENOUGH;
  }

  add(name, ...details) {
    if (!this.areEnough)
      console.error(`${name}, after ${process.uptime().toFixed(1)} s, in ${this.context}:`, ...details);
    this.#counts.set(name, this.#counts.get(name) + 1);
    this.total++;
  }

  print() {
    for (const [name, count] of this.#counts) console.log(`${name}: ${count}`);
  }
}
