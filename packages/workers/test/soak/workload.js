// Chooses the calls, from a mix. That has:
//
//   kinds          A kind is listed as often as it is to be chosen.
//   cancellations  How many calls in a hundred get a cancellation. Some of those come too late.
//   moments        When those may come.
//   sizeBudget     See `pickShape`.
//   passes         How many calls in a hundred are to get leases in their input.
//   isLarge        Whether the inputs are of `largeShape`.
//   hasStores      Whether some tasks enter a store. On Node 20 that slows all promises of their thread for good.
//   hasLongMaps    Whether a few maps have MANY_INPUTS.

import { Cancellation } from './cancellation.js';
import { takeNumbers } from './marks.js';
import { plainOrder } from './order.js';
import { makePayload } from './payload.js';
import {
  bulkyShape,
  largeShape,
  MANY_INPUTS,
  MANY_PARTS,
  MUCH_PROGRESS,
  pickShape,
  pooledShape,
  treeShape,
} from './sizes.js';
import { isForAll, isTeam } from './tally.js';

const MISSTEPS = ['throws in a piece', 'disagrees', 'returns early'];

export class Workload {
  /** The next teams that can have a `parting` get these. Only so does member 0 die. */
  partings = [];
  #dice;
  #config;
  #workers;
  #createPool;

  /** `createPool` gives one of the master's, unless that is ending. */
  constructor(dice, config, workers, createPool) {
    this.#createPool = createPool;
    this.#dice = dice;
    this.#config = config;
    this.#workers = workers;
  }

  plan(kind, mix, isBulky) {
    const dice = this.#dice;
    const count = kind === 'map' ? this.#countInputs(mix) : 1;
    const tasks = isForAll(kind) ? this.#workers : count;
    const n = takeNumbers(this.#config.marks, tasks);
    const moments = dice.below(100) < mix.cancellations ? mix.moments : undefined;
    const cancellation = new Cancellation(kind, n, moments, dice, this.#config.cues);
    const call = {
      kind,
      /** Its tasks have the numbers from `n` on. */
      n,
      tasks,
      /** Only a map has several. */
      orders: [],
      /** What stands for each order. */
      inputs: [],
      transfer: undefined,
      /** Of the tables and rings in its inputs. */
      pool: undefined,
      /** Of the leases in its input. */
      handover: undefined,
      cancellation,
    };
    for (let i = 0; i < count; i++) {
      const order = plainOrder(n + i);
      const isFirst = i === 0;
      const isPlain = isFirst
        ? !isBulky && !mix.isLarge && cancellation.means === undefined && dice.oneIn(2)
        : !dice.oneIn(4);
      if (!isPlain) this.#vary(order, mix, isBulky && isFirst, call, count);
      if (!isPlain && isFirst) this.#suit(order, call);
      call.orders.push(order);
      call.inputs.push(isPlain ? order.n : order);
    }
    return call;
  }

  #countInputs({ hasLongMaps }) {
    const dice = this.#dice;
    return hasLongMaps && dice.oneIn(2000) ? dice.between(...MANY_INPUTS) : dice.between(1, 8);
  }

  #vary(order, { sizeBudget, isLarge, hasStores }, isBulky, call, count) {
    const dice = this.#dice;
    const pick = () => (isBulky ? bulkyShape(dice) : pickShape(dice, sizeBudget));
    const isPooled = !isLarge && !isBulky && dice.oneIn(16);
    if (isPooled) call.pool ??= this.#createPool();
    const input = isLarge
      ? largeShape(dice)
      : isPooled && call.pool !== undefined
        ? pooledShape(dice)
        : pick();
    order.input = { form: input.form, size: input.size, payload: makePayload(input, order.n, 0, call.pool) };
    order.result = !isBulky && dice.oneIn(5) ? pooledShape(dice) : pick();
    order.movesResult = dice.oneIn(16);
    if (hasStores) order.entersStore = dice.oneIn(8);
    if (dice.oneIn(50 * count)) order.ending = 'throws';
    if (this.#config.hasKernel && !isBulky && dice.oneIn(3)) this.#addKernel(order);
  }

  #addKernel(order) {
    const dice = this.#dice;
    order.kernel = {
      // The largest are beyond a pool's small allocations.
      churnSize: dice.pick([16, 200, 200, 6000]),
      churnsOwnPool: dice.oneIn(2),
      catchesTrap: dice.oneIn(8),
    };
    if (!dice.oneIn(4)) order.result = treeShape(dice);
  }

  /** Adds to a call's first order what only its kind can do, and what its cancellation needs. */
  #suit(order, call) {
    const dice = this.#dice;
    const { kind, cancellation } = call;
    order.cue = cancellation.cue;
    if (cancellation.isAwaited) order.ending = 'lingers';
    if (isTeam(kind)) this.#suitTeam(order);
    if (kind === 'map' || isForAll(kind)) return;
    if (dice.oneIn(6) || (cancellation.moment === 'step' && kind !== 'stream'))
      order.progress = dice.oneIn(4000) ? dice.between(...MUCH_PROGRESS) : dice.between(1, 3);
    const isSmall = order.result.form === 'words' && order.result.size < 256 && !order.movesResult;
    if (kind === 'stream' && isSmall && dice.oneIn(1000)) order.parts = dice.between(...MANY_PARTS);
    if (order.input?.form === 'words' && dice.oneIn(order.input.size < 2 ** 14 ? 8 : 2))
      call.transfer = [order.input.payload.buffer];
  }

  #suitTeam(order) {
    const dice = this.#dice;
    if (order.input?.form === 'words') {
      const shape = { form: 'shared', size: order.input.size };
      order.input = { ...shape, payload: makePayload(shape, order.n) };
    }
    if (order.ending !== 'throws' && this.#workers > 1 && (this.partings.length > 0 || dice.oneIn(4))) {
      order.builds = true;
      order.parting = this.partings.pop() ?? dice.pick(['returns', 'throws']);
      return;
    }
    if (order.ending === 'lingers' || order.ending === 'throws' || !dice.oneIn(5)) return;
    order.misstep = this.#workers === 1 ? MISSTEPS[0] : dice.pick(MISSTEPS);
  }
}
