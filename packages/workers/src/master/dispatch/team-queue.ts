import { CyclepoolError } from '@cyclepool/core';
import { TeamWords } from '../../teams/words.js';
import { TICKET_COUNT } from '../../transport/layout.js';
import { Failure } from '../results/failure.js';
import { Backlog } from './backlog.js';
import type { TeamCall } from './team-call.js';

/**
 * A generation's teams take turns. Two at once could deadlock: each could block one worker in a barrier, and so keep
 * the other's member there from going on.
 */
export class TeamQueue {
  /** The members of the teams whose turn has not come. */
  readonly waiting: Backlog;
  /** The team whose turn it is, until `next` finds that it is over. */
  current: TeamCall | undefined = undefined;
  readonly #shared: TeamWords;
  readonly #ring: () => void;

  /** `ring` has the master poll. */
  constructor(buffer: SharedArrayBuffer, ring: () => void) {
    this.waiting = new Backlog(ring);
    this.#shared = new TeamWords(buffer);
    this.#ring = ring;
  }

  /** The team whose turn begins now, if there is one. Its members have left `waiting`. */
  next(): TeamCall | undefined {
    if (this.current?.isOver === false) return undefined;
    const team = this.waiting.first?.extras?.team as TeamCall | undefined;
    this.current = team;
    if (team === undefined) return undefined;
    team.takeTurn(this.#shared);
    for (const member of team.members) this.waiting.remove(member);
    return team;
  }

  /** A member must not wait for a ticket, since the workers that the others block may have them all. */
  refuseMemberIn(backlog: Backlog): void {
    const member = this.current?.members.find(({ holder }) => holder === backlog);
    if (member === undefined) return;
    const message = `Task "${member.task}" was refused: its generation already runs ${TICKET_COUNT} calls, which is the most. Try again later, or lower concurrency.`;
    member.fail(new Failure(new CyclepoolError('ERR_QUEUE_FULL', message), 'shared'));
    this.#ring();
  }
}
