import { THREAD_BOUND } from '@cyclepool/core/internal';
import type { TaskTeam } from './api.js';
import { collect } from './collect.js';
import type { Crew } from './crew.js';
import { find, forEach, reduce } from './loops.js';
import type { Member } from './member.js';
import * as kinds from './operations.js';
import { reduceArray } from './reduce-array.js';

const MEETING = kinds.operation(kinds.BARRIER);

/** What the task sees. The methods are getters, so that they work when taken from the team by destructuring. */
export class TeamView implements TaskTeam {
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

  get for(): TaskTeam['for'] {
    return (count, body, options) =>
      this.#member.performOrNest(kinds.FOR, (crew) => forEach(crew, count, body, options));
  }

  get reduce(): TaskTeam['reduce'] {
    return (count, body, combine, initial, options) =>
      this.#member.performOrNest(kinds.REDUCE, (crew) =>
        reduce(crew, count, body, combine, initial, options),
      );
  }

  get find(): TaskTeam['find'] {
    return (count, body, options) =>
      this.#member.performOrNest(kinds.FIND, (crew) => find(crew, count, body, options));
  }

  get collect(): TaskTeam['collect'] {
    const member = this.#member;
    return (count, type, body, options) =>
      member.performOrNest(kinds.COLLECT, (crew) =>
        collect(crew, member.openArrays(), count, type, body as never, options),
      ) as never;
  }

  get reduceArray(): TaskTeam['reduceArray'] {
    const member = this.#member;
    return (count, length, body, options) =>
      member.performOrNest(kinds.REDUCE_ARRAY, (crew) =>
        reduceArray(crew, member.openArrays(), count, length, body, options),
      );
  }

  get array(): TaskTeam['array'] {
    const member = this.#member;
    return (type, length) =>
      member.perform(kinds.ARRAY, (crew) => member.openArrays().array(crew, type, length)) as never;
  }

  get free(): TaskTeam['free'] {
    const member = this.#member;
    return (array) => {
      const free = (crew: Crew): void => member.openArrays().free(crew, array);
      if (member.arrays?.isOwn(array)) member.performOrNest(kinds.FREE, free);
      else member.perform(kinds.FREE, free);
    };
  }

  get barrier(): TaskTeam['barrier'] {
    return () => this.#member.perform(kinds.BARRIER, (crew) => crew.meet(MEETING));
  }

  get gather(): TaskTeam['gather'] {
    const member = this.#member;
    return (value) =>
      member.perform(kinds.GATHER, (crew) => crew.gather(value, member.setup.keepBuffers)) as never;
  }
}
