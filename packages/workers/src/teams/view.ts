import { THREAD_BOUND } from '@cyclepool/core/internal';
import type { Team } from './api.js';
import { FOR, REDUCE } from './barrier.js';
import type { Member } from './member.js';

/** What the task sees. The methods are getters, so that they work when taken from the team by destructuring. */
export class TeamView implements Team {
  readonly rank: number;
  readonly size: number;
  readonly #member: Member;

  constructor(member: Member) {
    this.rank = member.rank;
    this.size = member.size;
    this.#member = member;
  }

  get [THREAD_BOUND](): string {
    return 'Team';
  }

  get for(): Team['for'] {
    return (count, body, options) =>
      void this.#member.loop({ operation: FOR, count, body, combine: undefined, initial: 0, options });
  }

  get reduce(): Team['reduce'] {
    return (count, body, combine, initial, options) =>
      this.#member.loop({ operation: REDUCE, count, body, combine, initial, options });
  }

  get barrier(): Team['barrier'] {
    return () => this.#member.barrier();
  }

  get gather(): Team['gather'] {
    return (value) => this.#member.gather(value) as never;
  }
}
