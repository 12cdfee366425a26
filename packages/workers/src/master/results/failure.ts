import { CyclepoolError } from '@cyclepool/core';
import { dropFrames } from '../../codec/errors.js';

/**
 * The program's own values stay untouched. An error that is one caller's own, as what a worker threw is, gets
 * more stack. Of a CyclepoolError that many may share, each gets a copy.
 */
type Treatment = 'untouched' | 'own' | 'shared';

/** A stack takes some microseconds, and a stop may fail millions of calls. Beyond this many, they share one error. */
const MAX_COPIES = 10_000;

/** Why a call failed, and how its caller is to be told. */
export class Failure {
  readonly thrown: unknown;
  readonly #treatment: Treatment;
  #rejections = 0;

  constructor(thrown: unknown, treatment: Treatment) {
    this.thrown = thrown;
    this.#treatment = treatment;
    if (treatment === 'shared') dropFrames(thrown);
  }

  /** For a start or a reload. What a hook has thrown is the program's. */
  static ofStart(thrown: unknown): Failure {
    if (!(thrown instanceof CyclepoolError)) return new Failure(thrown, 'untouched');
    return new Failure(thrown, thrown.code === 'ERR_CLOSED' ? 'shared' : 'own');
  }

  /**
   * What to throw, with the present stack added. In an async function that has awaited, V8 puts the callers
   * that wait for it on that stack. So no call that succeeds pays for one.
   */
  forCaller(): unknown {
    const { thrown } = this;
    if (this.#treatment === 'shared') return copyOf(thrown as CyclepoolError);
    if (this.#treatment === 'untouched' || !(thrown instanceof Error) || typeof thrown.stack !== 'string')
      return thrown;
    const here: { stack?: unknown } = {};
    Error.captureStackTrace(here, Failure.prototype.forCaller);
    if (typeof here.stack === 'string') thrown.stack += here.stack.replace(/^.*/, '');
    return thrown;
  }

  /** To resolve a call's promise with. */
  rejectCall(): Promise<never> {
    const isAsItIs = this.#treatment === 'untouched' || ++this.#rejections > MAX_COPIES;
    return isAsItIs ? Promise.reject(this.thrown) : this.#throwForCaller();
  }

  async #throwForCaller(): Promise<never> {
    // That promise follows this one from the second microtask on.
    await undefined;
    await undefined;
    throw this.forCaller();
  }
}

/** Aborts the work of a loop that its reader has left. Nobody is told, and the metrics count no failure. */
export class LoopLeft extends Failure {
  constructor(method: string) {
    super(new DOMException(`The loop over ${method}() has ended.`, 'AbortError'), 'untouched');
  }
}

/** The same error, with the present stack. */
export function copyOf(error: CyclepoolError): CyclepoolError {
  const copy = new CyclepoolError(
    error.code,
    error.message,
    'cause' in error ? { cause: error.cause } : undefined,
  );
  Error.captureStackTrace(copy, copyOf);
  return copy;
}
