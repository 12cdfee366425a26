import { takeNumbers } from './marks.js';
import { PLACES, SPRUNG, STATE, THREAD } from './trap.js';

const KINDS = ['crashes', 'terminations', 'reloads', 'deaths in teams', 'traps', 'traps'];
const DEATHS = ['exception', 'rejection', 'exit', 'late exception'];

/** Brings about deaths and reloads in a life. */
export class Faults {
  counts;
  /** How many workers the traps had terminated in each place. */
  sprung = Object.fromEntries(PLACES.map((place) => [place, 0]));
  #life;
  #kinds;

  constructor(life) {
    this.#life = life;
    this.#kinds = life.settings.wasm ? [...KINDS, 'overflows'] : KINDS;
    this.counts = Object.fromEntries(this.#kinds.map((kind) => [kind, 0]));
  }

  causeAny() {
    const { dice } = this.#life.world;
    const kind = dice.pick(this.#kinds);
    this.counts[kind]++;
    if (kind === 'traps') return this.setTrap(dice.pick(PLACES), dice.below(8));
    if (kind === 'reloads') return this.#life.reload();
    if (kind === 'deaths in teams') return this.#life.addParting('dies');
    if (kind === 'overflows') return this.#overflow();
    return kind === 'crashes' ? this.#crash(dice.pick(DEATHS)) : this.#terminate(dice.oneIn(4));
  }

  /** It does not wait for the trap, which may stay set for as long as its worker has nothing to do. */
  setTrap(place, countdown) {
    const { master, judge, settings, world } = this.#life;
    const cell = new Int32Array(new SharedArrayBuffer(8));
    judge.expectDeath(settings.concurrency, true);
    void Promise.resolve(Atomics.waitAsync(cell, STATE, 0).value).then(() => {
      if (cell[STATE] !== SPRUNG) return;
      this.sprung[place]++;
      void world.threads.get(cell[THREAD])?.terminate();
    });
    return judge.judgeFault(master.run('trap', { cell, place, countdown }), 'success');
  }

  #crash(how) {
    const { master, judge, settings, config } = this.#life;
    const isLate = how === 'late exception';
    judge.expectDeath(settings.concurrency - (isLate ? 0 : 1), false);
    const call = master.run('die', { n: takeNumbers(config.marks, 1), how });
    return judge.judgeFault(call, isLate ? 'success' : 'ERR_WORKER_DIED');
  }

  /** Its call gets the error, and then its worker crashes. */
  #overflow() {
    const { master, judge, settings, config } = this.#life;
    judge.expectDeath(settings.concurrency - 1, false);
    return judge.judgeFault(master.run('overflow', takeNumbers(config.marks, 1)), 'ERR_CORRUPTION');
  }

  /** Aborts a task that does not heed it. */
  async #terminate(spins) {
    const { master, judge, settings, config } = this.#life;
    const began = new Int32Array(new SharedArrayBuffer(4));
    const controller = new AbortController();
    const n = takeNumbers(config.marks, 1);
    const reason = `the abort of call ${n}`;
    judge.expectDeath(settings.concurrency - 1, false);
    const call = judge.judgeFault(
      master.run('hang', { n, began, spins }, { signal: controller.signal }),
      reason,
    );
    await Promise.race([call, Atomics.waitAsync(began, 0, 0).value]);
    controller.abort(reason);
    return call;
  }
}
