// The handle that `scan` moves. It has the accessors of an ordinary one, but is no instance of that class, so the quick
// ways to write a pointer pass it by at no cost.

import { CROSSING } from '../crossing/passport.js';
import type { Tenure } from '../crossing/tenure.js';
import { CyclepoolError } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import { PRINT } from '../print.js';
import { type Handle, type Position, SHAPE, type Shape } from './handle.js';

/** The codec passes this on as the mistake that it is, and not as a value that cannot be cloned. */
export class CursorSent extends CyclepoolError {}

export function cursorClass(name: string): Shape['Cursor'] {
  return class Cursor {
    // Any other key could be a field's name. Frozen with this one, it refuses `Object.assign` as other handles do.
    declare readonly $class: Position;

    constructor(position: Position) {
      this.$class = position;
      Object.freeze(this);
    }

    /** Whatever uses a handle asks for this first. */
    get $tenure(): Tenure {
      const { tenure } = this.$class;
      if (tenure === undefined) throw misused(name, 'cannot be used after its scan');
      return tenure;
    }

    get $address(): Ptr {
      return this.$class.address;
    }
  } as unknown as Shape['Cursor'];
}

/** Those that differ from an ordinary handle's. */
export function cursorMembers(name: string, print: (...args: never) => unknown): Record<symbol, unknown> {
  return {
    [CROSSING](): never {
      throw misused(name, 'cannot be sent to another thread', CursorSent);
    },
    [PRINT](this: Handle, ...args: unknown[]): unknown {
      return (this.$class as Position).tenure === undefined
        ? `<a cursor of ${name} whose scan has ended>`
        : Reflect.apply(print, this, args);
    },
  };
}

/** For the value of a pointer field. */
export function refuseCursor(what: string, handle: Handle): void {
  if (typeof handle.$class === 'object')
    throw misused(handle[SHAPE].schema.name, `cannot be assigned to ${what}`);
}

function misused(name: string, problem: string, Class = CyclepoolError): CyclepoolError {
  return new Class(
    'ERR_INVALID_ARGUMENT',
    `This ${name} is the cursor of a scan, and ${problem}. For a handle that stays on one struct, use structs.at(index).`,
  );
}
