// A kernel's C stack, and what each call has to check about it. It is one large allocation with the statics:
//
//   start     bottom                 top
//   | guard   | stack, which grows down | statics |
//
// Nothing traps within the memory, so only the guard's bytes can show that the stack has overflowed.

import { type Tenure, tenureOf } from '../crossing/tenure.js';
import { CyclepoolError } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { type Global, webAssembly } from '../web-assembly.js';

export const GUARD_SIZE = 8192;
const LAST_WORD = GUARD_SIZE / 8 - 1;
/** Each of its bytes is 0xFD. */
const GUARD_WORD = -7.845911676394542e298;
/** Each call looks at the top of the guard. These look at all of it: so many at first, and then one in as many. */
const THOROUGH_CALLS = 1024;

export class Stack {
  /** The module's `__stack_pointer`. */
  readonly pointer: Global;
  private readonly pool: Pool;
  private readonly tenure: Tenure;
  private readonly guard: Float64Array;
  private readonly bottom: Ptr;
  private readonly top: Ptr;
  private readonly name: string;
  /** Whether a call is under way. Reading the pointer is slow, so only a call from within an import does. */
  private isInUse = false;
  private hasOverflowed = false;
  /** How often it has looked at all of the guard, and how many calls may pass before the next time. */
  private checks = 0;
  private glances = 0;

  constructor(pool: Pool, start: Ptr, top: Ptr, name: string) {
    this.pointer = new (webAssembly().Global)({ value: 'i32', mutable: true }, top);
    this.pool = pool;
    this.tenure = tenureOf(pool);
    this.guard = new Float64Array(pool.heap.buffer, start, GUARD_SIZE / 8).fill(GUARD_WORD);
    this.bottom = start + GUARD_SIZE;
    this.top = top;
    this.name = name;
  }

  /** Throws unless the kernel's code may run. */
  check(): void {
    if (this.hasOverflowed) throw this.overflow();
    if (this.tenure.isSure !== true) this.tenure.check('kernel');
  }

  /** Before a call. Returns the pointer if it is nested in another, and otherwise 0. */
  enter(): Ptr {
    this.check();
    if (this.isInUse) return this.pointer.value;
    this.isInUse = true;
    return 0;
  }

  /** After a call that has returned. `outer` is what `enter` gave. */
  leave(outer: Ptr): void {
    const { guard } = this;
    this.isInUse = outer !== 0;
    if (--this.glances < 0 || guard[LAST_WORD] !== GUARD_WORD || guard[LAST_WORD - 1] !== GUARD_WORD)
      this.checkGuard(this.top, undefined);
  }

  /** After a call that has thrown, and so has left the pointer where it was. Returns the error to throw. */
  unwind(outer: Ptr, error: unknown): unknown {
    const reached = this.pointer.value;
    this.pointer.value = outer || this.top;
    this.isInUse = outer !== 0;
    this.checkGuard(reached, { cause: error });
    return error;
  }

  /** The stack is known to have `reached` down to that address. */
  private checkGuard(reached: number, options: ErrorOptions | undefined): void {
    const { guard } = this;
    this.glances = ++this.checks < THOROUGH_CALLS ? 0 : THOROUGH_CALLS - 1;
    let intact = 0;
    while (intact < guard.length && guard[intact] === GUARD_WORD) intact++;
    // After the pool's end the guard is somebody else's memory.
    if (
      this.tenure.isSure !== true ||
      this.hasOverflowed ||
      (intact === guard.length && reached >= this.bottom)
    )
      return;
    this.hasOverflowed = true;
    const error = this.overflow(options);
    this.pool.allocator.onDamage?.(error, reached);
    throw error;
  }

  private overflow(options?: ErrorOptions): CyclepoolError {
    return new CyclepoolError(
      'ERR_CORRUPTION',
      `The stack of ${this.name} has overflowed its ${this.top - this.bottom} bytes, and may have overwritten other memory. The kernel takes no more calls. Recurse less, or raise stackSize.`,
      options,
    );
  }
}
