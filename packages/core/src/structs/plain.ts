// Structs as plain objects. One side flattens all that a struct reaches, and the other builds objects from that.
//
//   a root      | 1 for an array | link | the contents of each that was NEW, latest first |
//   a link      NULL, NEW, or FIRST_NUMBER plus the number of one that was NEW before
//   contents    a struct's: a value or a link for each field.   An array's: its length, and a link for each.

import type { Ptr } from '../heap/layout.js';
import { setProperty } from '../properties.js';
import { lengthAt } from './content.js';
import { type Handle, isRows, SHAPE, type Shape } from './handle.js';

const NULL = 0;
const NEW = 1;
const FIRST_NUMBER = 2;

/** A `value` is a primitive or a private typed array, and a `count` a whole number from 0. */
export interface Sink {
  value(value: unknown): void;
  count(count: number): void;
}

export interface Source {
  value(): unknown;
  count(): number;
}

/** Numbers each struct and array once, over all its roots. It does not recurse, so any depth will do. */
export class Flattener {
  #size = 0;
  /** By pool, then by class, then by address. */
  readonly #numbers = new Map<object | string, Map<object, Map<Ptr, number>>>();

  get length(): number {
    return this.#size;
  }

  /** Forgets all but the first so many. */
  set length(size: number) {
    for (const byClass of this.#numbers.values()) {
      for (const numbers of byClass.values())
        for (const [ptr, number] of numbers) if (number >= size) numbers.delete(ptr);
    }
    this.#size = size;
  }

  /** The other side has to learn the root's shape by other means. */
  write(root: Handle, sink: Sink): void {
    const { $tenure: tenure, [SHAPE]: rootShape } = root;
    const what = rootShape.schema.name;
    const { identity } = tenure;
    const byClass = this.#numbers.get(identity) ?? new Map<object, Map<Ptr, number>>();
    this.#numbers.set(identity, byClass);
    const pending: unknown[] = [];

    const linkTo = (shape: Shape, isArray: boolean, ptr: Ptr): number => {
      tenure.check(what);
      if (ptr === 0) return NULL;
      const type = isArray ? shape.canonical.Rows : shape.canonical.Handle;
      const numbers = byClass.get(type) ?? new Map<Ptr, number>();
      if (numbers.size === 0) byClass.set(type, numbers);
      const number = numbers.get(ptr);
      if (number !== undefined) return FIRST_NUMBER + number;
      numbers.set(ptr, this.#size++);
      pending.push(shape, isArray, ptr);
      return NEW;
    };

    sink.count(Number(isRows(root)));
    sink.count(linkTo(rootShape, isRows(root), root.$address));
    while (pending.length > 0) {
      const ptr = pending.pop() as Ptr;
      const isArray = pending.pop();
      const shape = pending.pop() as Shape;
      if (isArray) {
        const length = lengthAt(tenure, ptr, what);
        sink.count(length);
        for (let i = 0; i < length; i++) sink.count(linkTo(shape, false, ptr + i * shape.schema.size));
        continue;
      }
      for (const field of shape.fields) {
        if (field.target === undefined) sink.value(privately(field.read(tenure, ptr + field.offset)));
        else sink.count(linkTo(field.target, field.isArray, tenure.view.getInt32(ptr + field.offset, true)));
      }
    }
    tenure.check(what);
  }
}

function privately(value: unknown): unknown {
  return typeof value === 'object' ? (value as Uint8Array).slice() : value;
}

/** The mirror of a Flattener. */
export class Inflater {
  readonly #objects: object[] = [];

  read(rootShape: Shape, source: Source): object {
    const pending: unknown[] = [];
    const link = (shape: Shape, isArray: boolean): object | null => {
      const code = source.count();
      if (code !== NEW) return code === NULL ? null : this.#objects[code - FIRST_NUMBER];
      const object = isArray ? [] : {};
      this.#objects.push(object);
      pending.push(shape, object);
      return object;
    };

    const root = link(rootShape, source.count() === 1) as object;
    while (pending.length > 0) {
      const object = pending.pop() as Record<string, unknown> | unknown[];
      const shape = pending.pop() as Shape;
      if (Array.isArray(object))
        for (let left = source.count(); left > 0; left--) object.push(link(shape, false));
      else
        for (const { name, target, isArray } of shape.fields)
          setProperty(object, name, target === undefined ? source.value() : link(target, isArray));
    }
    return root;
  }
}

export function toPlain(handle: Handle): object {
  const items: unknown[] = [];
  const put = (item: unknown): void => void items.push(item);
  new Flattener().write(handle, { value: put, count: put });
  let next = 0;
  const take = (): never => items[next++] as never;
  return new Inflater().read(handle[SHAPE], { value: take, count: take });
}
