import type { TeamWords } from '../../teams/words.js';
import { type Owner, type Pins, unpinAll } from '../memory/owners.js';
import type { Failure } from '../results/failure.js';
import type { Call } from './call.js';

/** A `parallel` call, as the master sees it: the calls of a broadcast, which fail together. See teams/words.ts. */
export class TeamCall {
  /** These two are by rank. */
  readonly slots: readonly number[];
  readonly members: Call[] = [];
  /** The rank of the member whose failure was the first. */
  culprit: number | undefined = undefined;
  /** Whether the members' results are leases. */
  readonly lends: boolean;
  readonly #pins: Pins = [];
  /** From its turn on. */
  #shared: TeamWords | undefined;

  constructor(slots: readonly number[], lends: boolean) {
    this.slots = slots;
    this.lends = lends;
  }

  get isOver(): boolean {
    return this.members.every(({ isSettled }) => isSettled);
  }

  /** Keeps memory that a member may still touch, until all have ended: a loan, or the heap of a dead worker. */
  hold(owner: Owner): void {
    if (this.isOver) return;
    owner.pin();
    this.#pins.push(owner);
  }

  /** At once when it is over, so that the next team finds the room free. */
  end(): void {
    unpinAll(this.#pins);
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
