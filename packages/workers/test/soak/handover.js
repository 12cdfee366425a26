import { fingerprintsOf, isShared, partOf, viewsIn } from './views.js';

/** A value with more is not passed on whole, or the values of a chain would grow without end. */
const MAX_VIEWS = 8;
const NESTINGS = [
  (values) => values,
  (values) => ({ ...values }),
  (values) => new Map(values.entries()),
  (values) => values.reduce((inner, value) => ({ inner: [inner], value })),
];

/** The whole of a lease's value, one of its views, or a part of one. */
function pickPart(value, dice) {
  const views = viewsIn(value);
  // A team takes no private memory.
  if (views.length <= MAX_VIEWS && views.every(isShared) && dice.oneIn(2)) return value;
  const view = dice.pick(views.filter(isShared));
  return dice.oneIn(3) ? view : partOf(view, dice);
}

/** Leases whose memory goes into one input, and which are released as soon as its call is made. */
export class Handover {
  /** What the input is to hold. */
  value;
  fingerprints;
  /** How often some of that memory will have been passed on. */
  links;
  #leases;
  #onRelease;

  /** `taken` is from the shelf. `onRelease(leases, links)` releases them. */
  constructor(taken, dice, onRelease) {
    this.#leases = taken.map(({ lease }) => lease);
    this.#onRelease = onRelease;
    this.links = 1 + Math.max(...taken.map(({ links }) => links));
    const parts = this.#leases.map(({ value }) => pickPart(value, dice));
    this.value = parts.length === 1 && !dice.oneIn(4) ? parts[0] : dice.pick(NESTINGS)(parts);
    this.fingerprints = fingerprintsOf(this.value);
  }

  /** For when the master has been given the input. */
  complete() {
    this.#onRelease(this.#leases.splice(0), this.links);
  }

  /** For when the call has ended. A map may have done so before it came to the input. */
  end() {
    for (const lease of this.#leases.splice(0)) lease.release();
  }
}
