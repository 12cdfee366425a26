import { invalidArgument } from '../arguments.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { tenureOf } from '../tenure.js';
import { poolHolds } from './bounds.js';
import { createRows, createStruct } from './create.js';
import { checkHandle } from './fields.js';
import type { Handle, Shape } from './handle.js';
import { PlainCopier } from './plain.js';
import { readSchema, SCHEMA } from './schema.js';
import { shapeOf } from './shape.js';
import type { Definition, StructType } from './types.js';

/** A type of record that lives in a pool. A field's getter may name a struct that is defined later. */
export function defineStruct<Fields extends Definition<Fields>>(
  name: string,
  fields: Fields,
): StructType<Fields> {
  const schema = readSchema(name, fields);
  // It waits for the first use, when the getters can answer. V8 folds a property that is set once, but not a variable.
  const lazy: { shape?: Shape } = {};
  const shape = (): Shape => (lazy.shape ??= shapeOf(schema));

  return Object.freeze({
    [SCHEMA]: schema,
    name,
    size: schema.size,
    offsets: Object.freeze(Object.fromEntries(schema.fields.map((field) => [field.name, field.offset]))),
    create(pool: Pool, values?: Record<string, unknown>): Handle {
      const tenure = tenureOf(pool);
      const own = shape();
      return new own.Handle(tenure, createStruct(own, pool, tenure, values));
    },
    array(pool: Pool, length: number): Handle {
      const tenure = tenureOf(pool);
      const own = shape();
      return new own.Rows(tenure, createRows(own, pool, tenure, length), length | 0);
    },
    at(pool: Pool, ptr: Ptr): Handle {
      const tenure = tenureOf(pool);
      const { size, alignment } = schema;
      if (!Number.isInteger(ptr) || ptr % alignment !== 0 || !poolHolds(pool, tenure, ptr, size))
        throw invalidArgument(
          'ptr',
          `a multiple of ${alignment} with ${size} allocated bytes in pool "${pool.name}"`,
          ptr,
        );
      return new (shape().Handle)(tenure, ptr | 0);
    },
    addressOf: (struct: unknown): Ptr => checkHandle('struct', struct, shape()).$address,
    toObject: (struct: unknown): object => new PlainCopier().copy(checkHandle('struct', struct, shape())),
  }) as never;
}
