import { CyclepoolError } from '@cyclepool/core';
import type { Setup } from '../protocol/messages.js';
import { TEAM_STEPS } from '../transport/layout.js';
import { BARRIER, Barrier, GATHER, NAMES, teamFailed } from './barrier.js';
import { Claims } from './claims.js';
import { Gatherer, gatherAlone } from './gather.js';
import { checkPartial, checkSynchronous, combined, readLoop, type SharedLoop } from './loop-checks.js';
import { countPieces } from './pieces.js';
import { PARTIALS, ROUND_PIECES } from './words.js';

type State = 'between operations' | 'in an operation' | 'failed' | 'ended';

/** What a worker needs to work with others. It keeps them from one team to the next. */
export class Teamwork {
  readonly barrier: Barrier;
  readonly claims: Claims;
  readonly gatherer: Gatherer;
  /** The worker's link. */
  readonly words: Int32Array;

  constructor(setup: Setup) {
    this.barrier = new Barrier(setup);
    this.claims = new Claims(this.barrier);
    this.gatherer = new Gatherer(this.barrier);
    this.words = new Int32Array(setup.link);
  }
}

/** One task's part in its team. Whatever escapes from an operation fails the team, even if the task catches it. */
export class Member {
  readonly rank: number = 0;
  readonly size: number = 1;
  private readonly job: { readonly aborted: boolean };
  private readonly keepBuffers: boolean;
  /** Undefined in a team of one, and after the end, when the shared words may be another team's. */
  private teamwork: Teamwork | undefined = undefined;
  /** Undefined outside `parallel`. */
  private readonly words: Int32Array | undefined;
  private state: State = 'between operations';
  /** What it has failed with. */
  private thrown: unknown = undefined;

  constructor(job: { readonly aborted: boolean }, keepBuffers: boolean, teamwork: Teamwork | undefined) {
    this.job = job;
    this.keepBuffers = keepBuffers;
    this.words = teamwork?.words;
    if (teamwork === undefined) return;
    teamwork.barrier.join();
    this.rank = teamwork.barrier.rank;
    this.size = teamwork.barrier.size;
    if (this.size > 1) this.teamwork = teamwork;
  }

  loop(loop: SharedLoop): number {
    if (this.state === 'in an operation') return this.loopAlone(loop);
    return this.perform(loop.operation, () =>
      this.teamwork === undefined ? this.loopAlone(loop) : this.share(loop, this.teamwork),
    );
  }

  barrier(): void {
    this.perform(BARRIER, () => this.teamwork?.barrier.meet(BARRIER, 0, 0));
  }

  gather(value: unknown): unknown[] {
    return this.perform(
      GATHER,
      () => this.teamwork?.gatherer.gather(value, this.keepBuffers) ?? gatherAlone(value, this.keepBuffers),
    );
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

  private perform<T>(operation: number, action: () => T): T {
    if (this.state === 'failed') throw this.thrown;
    if (this.state !== 'between operations') {
      const when =
        this.state === 'ended' ? 'after its task has ended' : 'inside a loop, which not all members run';
      throw new CyclepoolError('ERR_INVALID_ARGUMENT', `${NAMES[operation]} cannot be called ${when}.`);
    }
    try {
      if (this.hasToStop()) throw teamFailed();
      this.become('in an operation');
      const result = action();
      this.become('between operations');
      return result;
    } catch (error) {
      this.become('failed');
      this.thrown = error;
      this.fail();
      throw error;
    }
  }

  private become(state: State): void {
    if (this.words !== undefined && (state === 'in an operation' || this.state === 'in an operation'))
      Atomics.add(this.words, TEAM_STEPS, 1);
    this.state = state;
  }

  private hasToStop(): boolean {
    return this.teamwork === undefined ? this.job.aborted : this.teamwork.barrier.shared.culprit >= 0;
  }

  private loopAlone(loop: SharedLoop): number {
    const grain = readLoop(loop);
    const { count, body, combine } = loop;
    let total = loop.initial;
    for (let from = 0; from < count; from += grain) {
      if (from > 0 && this.hasToStop()) throw teamFailed();
      const result = body(from, Math.min(from + grain, count));
      if (combine === undefined) checkSynchronous(result);
      else total = combined(combine, total, checkPartial(result));
    }
    return total;
  }

  private share(loop: SharedLoop, { barrier, claims }: Teamwork): number {
    const grain = readLoop(loop);
    const { count, body, combine } = loop;
    const { shared } = barrier;
    const { floats } = shared;
    let total = loop.initial;
    let start = 0;
    do {
      const pieces = Math.min(countPieces(count - start, grain), ROUND_PIECES) | 0;
      const partials = PARTIALS / 2 + (barrier.phase & 1) * ROUND_PIECES;
      claims.begin(pieces);
      for (let piece = claims.next(); piece >= 0; piece = claims.next()) {
        if (shared.hasFailed) throw teamFailed();
        const from = start + piece * grain;
        const result = body(from, Math.min(from + grain, count));
        if (combine === undefined) checkSynchronous(result);
        else floats[partials + piece] = checkPartial(result);
      }
      barrier.meet(loop.operation, count, grain);
      if (combine !== undefined)
        for (let i = 0; i < pieces; i++) total = combined(combine, total, floats[partials + i]);
      start += pieces * grain;
    } while (start < count);
    return total;
  }
}
