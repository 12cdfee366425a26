// The classes of handles, for a struct type that this thread has defined or was sent.

import { invalidArgument } from '../arguments.js';
import { COPY, CROSSING, type Resident } from '../crossing/passport.js';
import type { Tenure } from '../crossing/tenure.js';
import type { Ptr } from '../heap/layout.js';
import type { Pool } from '../heap-and-pool.js';
import { PRINT, type PrintOptions } from '../print.js';
import type { Content } from '../text.js';
import { roomFor, writeContent } from './content.js';
import { copyStructs } from './copy.js';
import { cursorClass, cursorMembers } from './cursor.js';
import { accessOf } from './fields.js';
import { type Access, type Handle, isContent, isRows, type Rows, SHAPE, type Shape } from './handle.js';
import { toPlain } from './plain.js';
import { preview } from './preview.js';
import { type Schema, schemaFor, signatureOf } from './schema.js';

const bySchema = new WeakMap<Schema, Shape>();
const bySignature = new Map<string, Shape>();

export function shapeFor(signature: string): Shape {
  return bySignature.get(signature) ?? complete(shapeOf(schemaFor(signature)));
}

/** It may not be complete yet. */
export function shapeOf(schema: Schema): Shape {
  let shape = bySchema.get(schema);
  if (shape === undefined) {
    const Handle = handleClass(schema);
    const Rows = rowsClass(Handle, schema.name, schema.size);
    shape = {
      schema,
      signature: '',
      canonical: { Handle, Rows },
      Handle,
      Rows,
      Cursor: cursorClass(schema.name),
      fields: [],
      byName: new Map(),
      hasContent: schema.fields.some(isContent),
    };
    bySchema.set(schema, shape);
  }
  return shape;
}

/** This waits for the first use, when the definition's getters can answer. */
export function complete(shape: Shape): Shape {
  if (shape.signature !== '') return shape;
  const { schema, Handle, Rows, Cursor } = shape;
  // Before its fields, which may lead back to it.
  shape.signature = signatureOf(schema);
  if (!bySignature.has(shape.signature)) bySignature.set(shape.signature, shape);
  shape.canonical = (bySignature.get(shape.signature) as Shape).canonical;
  for (const field of schema.fields) {
    const access = accessOf(schema.name, field, field.link && complete(shapeOf(field.link().target)));
    shape.fields.push(access);
    shape.byName.set(field.name, access);
    const accessors = accessorsOf(schema.name, access);
    for (const { prototype } of [Handle, Cursor]) Object.defineProperty(prototype, field.name, accessors);
  }
  const common = commonMembers(shape);
  defineMembers(Handle.prototype, common);
  defineMembers(Rows.prototype, common);
  defineMembers(Cursor.prototype, {
    ...common,
    ...cursorMembers(schema.name, common[PRINT] as () => unknown),
  });
  return shape;
}

function defineMembers(prototype: object, members: Record<string | symbol, unknown>): void {
  for (const key of Reflect.ownKeys(members)) Object.defineProperty(prototype, key, { value: members[key] });
}

/**
 * `Object.assign` from one handle to another must fail, or it would copy the address. That takes an own key which is
 * read-only. A boxed string has one, at a third of the cost of freezing, but its `length` would hide a field of that name.
 * So the others are frozen, and their first key is `$class`, which is read-only in the boxed ones too.
 */
function handleClass({ fields }: Schema): Shape['Handle'] {
  class FrozenStruct {
    readonly $class: unknown = FrozenStruct;
    declare readonly $tenure: Tenure;
    declare readonly $address: Ptr;

    constructor(tenure: Tenure, address: Ptr) {
      this.$tenure = tenure;
      this.$address = address;
      Object.freeze(this);
    }
  }
  if (fields.some(({ name }) => name === 'length')) return FrozenStruct as Shape['Handle'];
  class Struct extends String {
    declare readonly $tenure: Tenure;
    declare readonly $address: Ptr;

    constructor(tenure: Tenure, address: Ptr) {
      super('$');
      this.$tenure = tenure;
      this.$address = address;
    }
  }
  Object.setPrototypeOf(Struct.prototype, Object.prototype);
  Object.defineProperty(Struct.prototype, '$class', { value: Struct });
  return Struct as unknown as Shape['Handle'];
}

function rowsClass(Handle: Shape['Handle'], name: string, size: number): Shape['Rows'] {
  return class StructArray {
    readonly $class: unknown = StructArray;
    declare readonly $tenure: Tenure;
    declare readonly $address: Ptr;
    declare readonly $length: number;

    constructor(tenure: Tenure, address: Ptr, length: number) {
      this.$tenure = tenure;
      this.$address = address;
      this.$length = length;
      Object.freeze(this);
    }

    get length(): number {
      this.$tenure.check(name);
      return this.$length;
    }

    at(index: number): Handle {
      const { $tenure: tenure, $length: length } = this;
      tenure.check(name);
      if (typeof index !== 'number' || (index | 0) !== index || index >>> 0 >= length)
        throw invalidArgument('index', `a whole number below the length of ${length}`, index);
      return new Handle(tenure, (this.$address + Math.imul(index, size)) | 0);
    }

    [Symbol.iterator](): Iterator<Handle> {
      let index = 0;
      return {
        next: () =>
          index < this.length ? { value: this.at(index++), done: false } : { value: undefined, done: true },
      };
    }
  } as unknown as Shape['Rows'];
}

function accessorsOf(owner: string, access: Access): PropertyDescriptor & ThisType<Handle> {
  const { offset, Expected, read, prepare, write } = access;
  function set(this: Handle, value: unknown): void {
    const tenure = this.$tenure;
    const prepared = prepare(tenure, value);
    tenure.check(owner);
    write(tenure.view, (this.$address + offset) | 0, prepared);
  }
  function setLink(this: Handle, value: unknown): void {
    const tenure = this.$tenure;
    const address =
      value === null
        ? 0
        : value instanceof (Expected as Shape['Handle']) && value.$tenure === tenure
          ? value.$address
          : -1;
    if (address < 0 || tenure.isSure !== true) set.call(this, value);
    else tenure.view.setInt32((this.$address + offset) | 0, address, true);
  }
  function setContent(this: Handle, value: unknown): void {
    const tenure = this.$tenure;
    const content = prepare(tenure, value) as Content;
    const pool = tenure.ownPool(owner);
    const start = content.length === 0 ? 0 : pool.alloc(roomFor(content));
    // The pool's log may have ended it.
    tenure.check(owner);
    write(tenure.view, this.$address + offset, writeContent(tenure, start, content));
  }
  return {
    enumerable: true,
    get() {
      return read(this.$tenure, (this.$address + offset) | 0);
    },
    set: isContent(access) ? setContent : Expected === undefined ? set : setLink,
  };
}

function commonMembers(shape: Shape): Resident & Record<string | symbol, unknown> & ThisType<Handle | Rows> {
  const { name } = shape.schema;
  const type = Object(shape.signature);
  return {
    [SHAPE]: shape,
    [Symbol.toStringTag]: name,
    [CROSSING](isCopy) {
      if (isCopy) return { type };
      this.$tenure.check(name);
      const { $address: address } = this;
      const tenure = this.$tenure.whole;
      tenure.publish(name);
      return {
        type,
        anchor: tenure.anchor,
        numbers: isRows(this) ? [tenure.stamp, address, this.$length] : [tenure.stamp, address],
      };
    },
    [COPY](pool: Pool) {
      return copyStructs(this, pool);
    },
    toJSON() {
      return toPlain(this);
    },
    [PRINT](depth: number | null, options: PrintOptions) {
      return this.$tenure.isOver ? `<a ${name} that is gone>` : preview(this, depth ?? Infinity, options);
    },
  };
}
