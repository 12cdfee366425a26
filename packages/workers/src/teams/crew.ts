// Who carries out an operation: the whole team, or one member alone. The operations are written once, for both.

import type { Setup } from '../protocol/messages.js';
import { Barrier, teamFailed } from './barrier.js';
import { Claims } from './claims.js';
import { FirstHeap, type Location } from './first-heap.js';
import { Gatherer, gatherAlone } from './gather.js';
import { FIND, type Operation } from './operations.js';
import { countPieces } from './pieces.js';
import { PARTIALS, ROUND_PIECES } from './words.js';

/** A loop runs in rounds of pieces. Alone, each piece is a round. */
export interface Loop {
  readonly operation: Operation;
  /** The most pieces in a round. */
  readonly maxPieces: number;
  /** `piece` counts from the round's first. It may give a number for all members. */
  run(from: number, to: number, piece: number): number | undefined;
  /** On each member, once a round's pieces are done. Their numbers start at `first`. Returns whether the loop goes on. */
  endRound(numbers: Float64Array, first: number, pieces: number): boolean;
}

export interface Crew {
  readonly rank: number;
  readonly size: number;
  /** Whether it is one member inside a loop's body. */
  readonly isNested: boolean;
  readonly hasToStop: boolean;
  meet(operation: Operation): void;
  /** A meeting, which tells all where member 0 has allocated something. The others give an address of 0. */
  locate(operation: Operation, own: Location): Location;
  gather(value: unknown, keepBuffers: boolean): unknown[];
  run(loop: Loop): void;
}

const ONE_NUMBER = new Float64Array(1);

/** A team of one, or a member that is inside a loop. */
export class Solo implements Crew {
  readonly rank = 0;
  readonly size = 1;
  readonly isNested: boolean;
  readonly #job: { readonly aborted: boolean };
  readonly #team: Crew | undefined;

  constructor(job: { readonly aborted: boolean }, team: Crew | undefined, isNested: boolean) {
    this.isNested = isNested;
    this.#job = job;
    this.#team = team;
  }

  get hasToStop(): boolean {
    return this.#team?.hasToStop ?? this.#job.aborted;
  }

  meet(): void {}

  locate(_: Operation, own: Location): Location {
    return own;
  }

  gather(value: unknown, keepBuffers: boolean): unknown[] {
    return gatherAlone(value, keepBuffers);
  }

  run(loop: Loop): void {
    const { count, grain } = loop.operation;
    for (let from = 0; from < count; from += grain) {
      if (from > 0 && this.hasToStop) throw teamFailed();
      ONE_NUMBER[0] = loop.run(from, Math.min(from + grain, count), 0) ?? 0;
      if (!loop.endRound(ONE_NUMBER, 0, 1)) return;
    }
  }
}

/** What a worker needs to work with others. It keeps it from one team to the next. */
export class Teamwork implements Crew {
  readonly isNested = false;
  readonly barrier: Barrier;
  readonly gatherer: Gatherer;
  /** The worker's link. */
  readonly words: Int32Array;
  readonly #claims: Claims;
  readonly #firstHeap: FirstHeap;

  constructor(setup: Setup) {
    const barrier = new Barrier(setup);
    this.barrier = barrier;
    this.gatherer = new Gatherer(barrier);
    this.words = new Int32Array(setup.link);
    this.#claims = new Claims(barrier);
    this.#firstHeap = new FirstHeap(barrier, this.gatherer, setup.memory !== undefined);
  }

  get rank(): number {
    return this.barrier.rank;
  }

  get size(): number {
    return this.barrier.size;
  }

  get hasToStop(): boolean {
    return this.barrier.shared.culprit >= 0;
  }

  meet(operation: Operation): void {
    this.barrier.meet(operation);
  }

  locate(operation: Operation, own: Location): Location {
    return this.#firstHeap.locate(operation, own);
  }

  gather(value: unknown, keepBuffers: boolean): unknown[] {
    return this.gatherer.gather(value, keepBuffers);
  }

  run(loop: Loop): void {
    const { barrier } = this;
    const { shared } = barrier;
    const { floats } = shared;
    const { kind, count, grain } = loop.operation;
    const claims = this.#claims;
    let start = 0;
    do {
      const pieces = Math.min(countPieces(count - start, grain), loop.maxPieces, ROUND_PIECES) | 0;
      const partials = PARTIALS / 2 + (barrier.phase & 1) * ROUND_PIECES;
      claims.begin(pieces, kind === FIND);
      for (let piece = claims.next(); piece >= 0; piece = claims.next()) {
        if (shared.hasFailed) throw teamFailed();
        const from = start + piece * grain;
        const number = loop.run(from, Math.min(from + grain, count), piece);
        if (number === undefined) continue;
        floats[partials + piece] = number;
        if (kind === FIND && number >= 0) claims.close();
      }
      barrier.meet(loop.operation);
      if (!loop.endRound(floats, partials, pieces)) return;
      start += pieces * grain;
    } while (start < count);
  }
}
