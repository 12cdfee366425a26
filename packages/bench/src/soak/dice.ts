import { seeded } from '../random.js';

/** Repeatable choices. */
export class Dice {
  readonly below: (bound: number) => number;

  constructor(seed: number) {
    this.below = seeded(seed);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }
}
