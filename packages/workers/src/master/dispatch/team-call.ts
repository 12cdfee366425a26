import type { TeamWords } from '../../teams/words.js';
import type { Failure } from '../results/failure.js';
import type { Call } from './call.js';

/** A `parallel` call, as the master sees it: the calls of a broadcast, which fail together. See teams/words.ts. */
export class TeamCall {
  /** These two are by rank. */
  readonly slots: readonly number[];
  readonly members: Call[] = [];
  /** The rank of the member whose failure was the first. */
  culprit: number | undefined = undefined;
  /** From its turn on. */
  #shared: TeamWords | undefined;

  constructor(slots: readonly number[]) {
    this.slots = slots;
  }

  get isOver(): boolean {
    return this.members.every(({ isSettled }) => isSettled);
  }

  takeTurn(shared: TeamWords): void {
    shared.open(this.slots);
    this.#shared = shared;
  }

  /**
   * For a member that has failed or is aborted. A worker may have named another already, whose reply is still to come.
   * The rest have done no wrong, so they are not terminated for being slow to end.
   */
  fail(member: Call, failure: Failure): void {
    if (this.culprit !== undefined) return;
    const rank = this.members.indexOf(member);
    const culprit = this.#shared?.fail(rank) ?? rank;
    this.culprit = culprit;
    for (const other of this.members)
      if (other !== member && other !== this.members[culprit]) other.abort(failure, false);
  }
}
