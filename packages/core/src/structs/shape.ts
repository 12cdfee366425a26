// The classes of handles. A thread has one pair for each signature, whether it defined the struct or was sent one.

import { invalidArgument } from '../arguments.js';
import { CROSSING, type Resident } from '../crossing.js';
import type { Ptr } from '../heap/layout.js';
import type { Tenure } from '../tenure.js';
import { type Content, roomFor, writeContent } from './content.js';
import { accessOf } from './fields.js';
import { type Access, type Handle, isContent, isRows, type Rows, SHAPE, type Shape } from './handle.js';
import { fieldsOf, PlainCopier } from './plain.js';
import { type Schema, schemaFor, signatureOf } from './schema.js';

/** Deeper than this, printing makes a plain copy first, in which it can see a cycle. */
const MAX_SHALLOW_DEPTH = 4;

const shapes = new Map<string, Shape>();

export function shapeFor(signature: string): Shape {
  return shapes.get(signature) ?? shapeOf(schemaFor(signature));
}

export function shapeOf(schema: Schema): Shape {
  const signature = signatureOf(schema);
  const known = shapes.get(signature);
  if (known !== undefined) return known;
  const Handle = handleClass();
  const Rows = rowsClass(Handle, schema.name, schema.size);
  const shape: Shape = {
    schema,
    signature,
    Handle,
    Rows,
    fields: [],
    byName: new Map(),
    hasContent: schema.fields.some(isContent),
  };
  // Before its fields, which may lead back to it.
  shapes.set(signature, shape);
  for (const field of schema.fields) {
    const access = accessOf(schema.name, field, field.link && shapeOf(field.link().target));
    shape.fields.push(access);
    shape.byName.set(field.name, access);
    Object.defineProperty(Handle.prototype, field.name, accessorsOf(schema.name, access));
  }
  const common = commonMembers(shape);
  for (const { prototype } of [Handle, Rows]) {
    for (const key of Reflect.ownKeys(common) as (keyof typeof common)[])
      Object.defineProperty(prototype, key, { value: common[key] });
  }
  return shape;
}

function handleClass(): Shape['Handle'] {
  return class Struct {
    declare readonly $tenure: Tenure;
    declare readonly $address: Ptr;

    constructor(tenure: Tenure, address: Ptr) {
      this.$tenure = tenure;
      this.$address = address;
    }
  } as Shape['Handle'];
}

function rowsClass(Handle: Shape['Handle'], name: string, size: number): Shape['Rows'] {
  return class StructArray {
    declare readonly $tenure: Tenure;
    declare readonly $address: Ptr;
    declare readonly $length: number;

    constructor(tenure: Tenure, address: Ptr, length: number) {
      this.$tenure = tenure;
      this.$address = address;
      this.$length = length;
    }

    get length(): number {
      this.$tenure.check(name);
      return this.$length;
    }

    at(index: number): Handle {
      const { $tenure: tenure, $length: length } = this;
      tenure.check(name);
      if (typeof index !== 'number' || (index | 0) !== index || index < 0 || index >= length)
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
  const { offset, read, prepare, write } = access;
  function set(this: Handle, value: unknown): void {
    const tenure = this.$tenure;
    const prepared = prepare(tenure, value);
    tenure.check(owner);
    write(tenure.view, (this.$address + offset) | 0, prepared);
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
    set: isContent(access) ? setContent : set,
  };
}

function commonMembers(shape: Shape): Resident & Record<string | symbol, unknown> & ThisType<Handle | Rows> {
  const { name } = shape.schema;
  const type = Object(shape.signature);
  return {
    [SHAPE]: shape,
    [Symbol.toStringTag]: name,
    [CROSSING](copier) {
      if (copier !== undefined) return { copy: copier.copy(this) };
      const { $tenure: tenure, $address: address } = this;
      tenure.publish(name);
      return {
        type,
        anchor: tenure.anchor,
        numbers: isRows(this) ? [tenure.stamp, address, this.$length] : [tenure.stamp, address],
      };
    },
    toJSON() {
      return new PlainCopier().copy(this);
    },
    [Symbol.for('nodejs.util.inspect.custom')](depth: number | null) {
      if (this.$tenure.isOver) return `<a ${name} that is gone>`;
      return depth !== null && depth <= MAX_SHALLOW_DEPTH ? fieldsOf(this) : new PlainCopier().copy(this);
    },
  };
}
