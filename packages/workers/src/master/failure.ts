import { CyclepoolError } from '@cyclepool/core';

/** Why a call failed, and how its caller is to be told. */
export class Failure {
  readonly thrown: unknown;
  /**
   * The program's own values stay untouched. What a worker threw is this call's alone. The master's errors
   * may be many calls', so each gets a copy.
   */
  readonly #origin: 'program' | 'worker' | 'master';

  constructor(thrown: unknown, origin: 'program' | 'worker' | 'master') {
    this.thrown = thrown;
    this.#origin = origin;
  }

  /**
   * What to throw, with the present stack added. In an async function that has awaited, V8 puts the callers
   * that wait for it on that stack. So no call that succeeds pays for one.
   */
  forCaller(): unknown {
    const { thrown } = this;
    if (this.#origin === 'master') return copyOf(thrown as CyclepoolError);
    if (this.#origin === 'program' || !(thrown instanceof Error) || typeof thrown.stack !== 'string')
      return thrown;
    const here: { stack?: unknown } = {};
    Error.captureStackTrace(here, Failure.prototype.forCaller);
    if (typeof here.stack === 'string') thrown.stack += here.stack.replace(/^.*/, '');
    return thrown;
  }

  /** To resolve a call's promise with. */
  async rejectCall(): Promise<never> {
    // That promise follows this one from the second microtask on.
    await undefined;
    await undefined;
    throw this.forCaller();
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
