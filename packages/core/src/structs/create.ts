// Allocating structs. A call that is refused leaves the pool as it was.

import { checkSize, invalidArgument } from '../arguments.js';
import type { Tenure } from '../crossing/tenure.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { allocTentatively, takeBack } from '../pool/small.js';
import { isFromObjectPrototype } from '../properties.js';
import type { Content } from '../text.js';
import { roomFor, writeContent } from './content.js';
import { type Access, type Handle, isContent, SHAPE, type Shape } from './handle.js';
import { ARRAY_HEADER, LENGTH } from './layout.js';
import { complete } from './shape.js';

type Values = Record<string, unknown>;

// biome-ignore lint/suspicious/noShadowRestrictedNames: it is that very function
const { hasOwnProperty } = Object.prototype;

/**
 * Returns the struct's address. It is one function on purpose: too large for V8 to inline, it leaves a caller's
 * allowance to the handle's constructor and setters, which are three times slower unless they are inlined.
 */
export function createStruct(shape: Shape, pool: Pool, tenure: Tenure, given: Values | undefined): Ptr {
  if (shape.signature === '') complete(shape);
  const { i32 } = pool;
  const { size, name } = shape.schema;
  const values = given === undefined ? undefined : readValues(name, given);
  const mark = values !== undefined && shape.hasContent ? 0 : allocTentatively(pool, size);
  if (mark === 0) return createWithCare(shape, pool, tenure, values ?? {});

  // Here an allocation is simple to take back, so values can be written as they are checked.
  const address = (mark + 7) & ~7;
  for (let at = address >> 2, stop = (address + size + 3) >> 2; at < stop; at++) i32[at] = 0;
  if (values === undefined) return address;
  try {
    const { view } = tenure;
    let next = 0;
    for (const key in values) {
      if (isNoValue(values, key)) continue;
      const value = values[key];
      const field = fieldNamed(shape, key, next++);
      const at = (address + field.offset) | 0;
      // A getter of `values` may have ended the pool.
      tenure.check(name);
      // The commonest kinds are written here, since a call for each would take as long again.
      if (field.Expected === undefined) {
        if (typeof value === 'number' && field.kind === 'f64' && field.count === 0)
          view.setFloat64(at, value, true);
        else writeValue(tenure, name, field, at, value);
      } else if (value !== null) {
        const handle = value as Handle | undefined;
        if (handle?.$tenure === tenure && handle.$class === field.Expected)
          view.setInt32(at, handle.$address, true);
        else writeValue(tenure, name, field, at, value);
      }
    }
  } catch (error) {
    if (tenure.isSure) takeBack(pool, mark, size);
    throw error;
  }
  return address;
}

function writeValue(tenure: Tenure, name: string, field: Access, at: Ptr, value: unknown): void {
  if (value === undefined) return;
  const prepared = field.prepare(tenure, value);
  tenure.check(name);
  field.write(tenure.view, at, prepared);
}

/** Checks all values first, and then makes one allocation for the struct and its content. */
function createWithCare(shape: Shape, pool: Pool, tenure: Tenure, values: Values): Ptr {
  const { size, name } = shape.schema;
  const given: unknown[] = [];
  let room = 0;
  let next = 0;
  for (const key in values) {
    if (isNoValue(values, key)) continue;
    const field = fieldNamed(shape, key, next++);
    const value = values[key];
    if (value === undefined) continue;
    const prepared = field.prepare(tenure, value);
    if (isContent(field)) room += roomFor(prepared as Content);
    given.push(field, prepared);
  }
  tenure.check(name);
  // A large one must not start its allocation, or `pool.free` would take its address.
  const lead = size + room > pool.max ? 8 : 0;
  const address = pool.allocZeroed(lead + size + room) + lead;
  // The pool's log may have ended it.
  tenure.check(name);
  // A struct with content has an address in it, and so its size is a multiple of 4.
  for (let i = 0, start = address + size; i < given.length; i += 2) {
    const field = given[i] as Access;
    const content = isContent(field) ? (given[i + 1] as Content) : undefined;
    field.write(
      tenure.view,
      address + field.offset,
      content === undefined ? given[i + 1] : writeContent(tenure, start, content),
    );
    if (content !== undefined) start += roomFor(content);
  }
  return address;
}

/** For a key of a `for...in` loop, in which V8 answers the first test at no cost. */
function isNoValue(values: Values, key: string): boolean {
  return !hasOwnProperty.call(values, key) && isFromObjectPrototype(values, key);
}

/** Another struct gives its fields. */
function readValues(name: string, values: Values): Values {
  if (typeof values !== 'object' || values === null || Array.isArray(values))
    throw invalidArgument(`The values of a ${name}`, 'an object', values);
  const shape = values.$class === undefined ? undefined : (values as unknown as Handle)[SHAPE];
  return shape === undefined
    ? values
    : Object.fromEntries(shape.fields.map(({ name }) => [name, values[name]]));
}

/** Values mostly come in the order of the fields, so that one is tried first. */
function fieldNamed({ fields, byName, schema }: Shape, key: string, guess: number): Access {
  const field = guess < fields.length && fields[guess].name === key ? fields[guess] : byName.get(key);
  if (field !== undefined) return field;
  throw invalidArgument(`Each key of a ${schema.name}`, `one of ${[...byName.keys()].join(', ')}`, key);
}

/** Returns the address of the first struct. */
export function createRows({ schema }: Shape, pool: Pool, tenure: Tenure, length: number): Ptr {
  checkSize('length', length);
  const address = pool.allocZeroed(ARRAY_HEADER + length * schema.size) + ARRAY_HEADER;
  tenure.check(schema.name);
  tenure.view.setInt32(address + LENGTH, length, true);
  return address;
}
