import { invalidArgument } from '../arguments.js';
import { tenureOf } from '../crossing/tenure.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { tenureAt } from './bounds.js';
import { createRows, createStruct } from './create.js';
import { checkHandle } from './fields.js';
import type { Handle } from './handle.js';
import type { Body } from './loops.js';
import { toPlain } from './plain.js';
import { scan } from './scan.js';
import { readSchema, SCHEMA } from './schema.js';
import { complete, shapeOf } from './shape.js';
import type { Definition, StructType } from './types.js';

/** A type of record that lives in a pool. A field's getter may name a struct that is defined later. */
export function defineStruct<Fields extends Definition<Fields>>(
  name: string,
  fields: Fields,
): StructType<Fields> {
  const schema = readSchema(name, fields);
  const shape = shapeOf(schema);
  // As constants, so that V8 can inline them into each caller of `create`.
  const { Handle, Rows } = shape;
  const { size, alignment } = schema;

  return Object.freeze({
    [SCHEMA]: schema,
    name,
    size,
    offsets: Object.freeze(Object.fromEntries(schema.fields.map((field) => [field.name, field.offset]))),
    create(pool: Pool, values?: Record<string, unknown>): Handle {
      const tenure = tenureOf(pool);
      return new Handle(tenure, createStruct(shape, pool, tenure, values));
    },
    array(pool: Pool, length: number): Handle {
      const tenure = tenureOf(pool);
      return new Rows(tenure, createRows(complete(shape), pool, tenure, length), length | 0);
    },
    at(pool: Pool, ptr: Ptr): Handle {
      const whole = tenureOf(pool);
      complete(shape);
      const tenure =
        Number.isInteger(ptr) && ptr % alignment === 0 ? tenureAt(pool, whole, ptr, size) : undefined;
      if (tenure === undefined)
        throw invalidArgument(
          'ptr',
          `a multiple of ${alignment} with ${size} allocated bytes in pool "${pool.name}"`,
          ptr,
        );
      return new Handle(tenure, ptr | 0);
    },
    scan: (structs: unknown, body: Body, from?: number, to?: number): void =>
      scan(complete(shape), structs, body, from, to),
    addressOf: (struct: unknown): Ptr => checkHandle('struct', struct, complete(shape)).$address,
    toObject: (struct: unknown): object => toPlain(checkHandle('struct', struct, complete(shape))),
  }) as never;
}
