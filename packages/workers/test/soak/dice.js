import { seeded } from '../../../core/test/seeded.js';

/** Repeatable choices. */
export class Dice {
  below;

  constructor(seed) {
    this.below = seeded(seed);
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  between(least, most) {
    return least + this.below(most - least + 1);
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }
}
