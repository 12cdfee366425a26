import { CyclepoolError } from '@cyclepool/core';
import type { Setup } from '../protocol/messages.js';
import type { WorkerCycle } from '../protocol/module.js';
import { TEAM_STEPS } from '../transport/layout.js';
import { TeamArrays } from './arrays.js';
import { teamFailed } from './barrier.js';
import { type Crew, Solo, type Teamwork } from './crew.js';
import { nameOf } from './operations.js';

type State = 'between operations' | 'in an operation' | 'failed' | 'ended';

interface JobOfMember {
  readonly aborted: boolean;
  readonly cycle: WorkerCycle;
}

/** One task's part in its team. Whatever escapes from an operation fails the team, even if the task catches it. */
export class Member {
  readonly rank: number = 0;
  readonly size: number = 1;
  readonly setup: Setup;
  /** Undefined until the task needs some. */
  arrays: TeamArrays | undefined = undefined;
  private readonly job: JobOfMember;
  /** Undefined in a team of one, and after the end, when the shared words may be another team's. */
  private teamwork: Teamwork | undefined = undefined;
  /** Undefined outside `parallel`. */
  private readonly words: Int32Array | undefined;
  private state: State = 'between operations';
  /** What it has failed with. */
  private thrown: unknown = undefined;

  constructor(job: JobOfMember, setup: Setup, teamwork: Teamwork | undefined) {
    this.job = job;
    this.setup = setup;
    this.words = teamwork?.words;
    if (teamwork === undefined) return;
    teamwork.barrier.join();
    this.rank = teamwork.rank;
    this.size = teamwork.size;
    if (this.size > 1) this.teamwork = teamwork;
  }

  openArrays(): TeamArrays {
    this.arrays ??= new TeamArrays(this.job.cycle.pool.heap, this.setup.heap.size, this.setup.debug);
    return this.arrays;
  }

  /** For an operation that only the whole team can make. */
  perform<T>(kind: number, action: (crew: Crew) => T): T {
    if (this.state === 'failed') throw this.thrown;
    if (this.state !== 'between operations') {
      const when =
        this.state === 'ended' ? 'after its task has ended' : 'inside a loop, which not all members run';
      throw new CyclepoolError('ERR_INVALID_ARGUMENT', `${nameOf(kind)} cannot be called ${when}.`);
    }
    try {
      const crew = this.teamwork ?? new Solo(this.job, undefined, false);
      if (crew.hasToStop) throw teamFailed();
      this.become('in an operation');
      const result = action(crew);
      this.become('between operations');
      return result;
    } catch (error) {
      this.become('failed');
      this.thrown = error;
      this.fail();
      throw error;
    }
  }

  /** For one that, inside a loop, this member makes alone. */
  performOrNest<T>(kind: number, action: (crew: Crew) => T): T {
    if (this.state !== 'in an operation') return this.perform(kind, action);
    return action(new Solo(this.job, this.teamwork, true));
  }

  /** For when its task has returned. Throws what the task has caught from an operation, if anything. */
  leave(): void {
    if (this.state === 'failed') throw this.thrown;
    this.teamwork?.barrier.leave();
    this.end();
  }

  /** Tells the others that it will not arrive. */
  fail(): void {
    this.teamwork?.barrier.shared.fail(this.rank);
  }

  end(): void {
    this.teamwork?.gatherer.close();
    this.teamwork = undefined;
    this.state = 'ended';
  }

  private become(state: State): void {
    if (this.words !== undefined && (state === 'in an operation' || this.state === 'in an operation'))
      Atomics.add(this.words, TEAM_STEPS, 1);
    this.state = state;
  }
}
