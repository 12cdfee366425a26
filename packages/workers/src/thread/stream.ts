// Running a generator task, no further ahead of its reader than its credit allows.

import { CyclepoolError } from '@cyclepool/core';
import { isThenable, show } from '@cyclepool/core/internal';
import { util } from '../builtins.js';
import { clock, nextTurn } from '../real-time.js';
import * as ms from '../timing.js';
import type { Job } from './job.js';

const MAX_STRIDE = 32;

/** A small part costs little more than a look at the clock, so the quicker they come, the more seldom it looks. */
class Slice {
  #end = clock.now() + ms.SLICE;
  #stride = 1;
  #left = 1;

  restart(): void {
    this.#end = clock.now() + ms.SLICE;
    this.#stride = this.#left = 1;
  }

  isOver(): boolean {
    if (--this.#left > 0) return false;
    this.#left = this.#stride = Math.min(this.#stride * 2, MAX_STRIDE);
    return clock.now() > this.#end;
  }
}

/** `send` returns what a part has cost. An abort or a failure ends the generator as a `break` does. */
export async function sendParts(job: Job, source: unknown, send: (part: unknown) => number): Promise<void> {
  const slice = new Slice();
  /** Returns whether to pause. */
  const offer = (part: unknown): boolean => {
    if (job.aborted) return true;
    job.credit -= send(part);
    return job.credit <= 0 || slice.isOver();
  };
  /** Resolves with whether to go on. */
  const pause = async (): Promise<boolean> => {
    job.noteYield(true);
    if (job.credit > 0) await new Promise(nextTurn);
    while (job.credit <= 0 && !job.aborted) await job.news();
    job.noteYield(false);
    slice.restart();
    return !job.aborted;
  };

  const object = Object(source);
  if (Symbol.asyncIterator in object) {
    for await (const part of object) if (offer(part) && !(await pause())) break;
  } else if (Symbol.iterator in object && typeof object.next === 'function') {
    for (const part of object) if (offer(isThenable(part) ? await part : part) && !(await pause())) break;
  } else {
    const message = `Task "${job.name}" returned ${show(source)}, which stream() cannot read. Make it a generator, or call run().`;
    throw new CyclepoolError('ERR_INVALID_ARGUMENT', message);
  }
}

/** For a result that could not be cloned. */
export function refuseGenerator(task: string, result: unknown): void {
  if (!util.types.isGeneratorObject(result)) return;
  throw new CyclepoolError(
    'ERR_NOT_CLONEABLE',
    `Task "${task}" is a generator. Read its parts with stream().`,
  );
}
