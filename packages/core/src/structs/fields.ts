// Reading, checking and writing each kind of field. These are closures over constants, which V8 folds where it inlines.

import { invalidArgument } from '../arguments.js';
import { type TypedArray, toBytes } from '../bytes.js';
import type { Tenure } from '../crossing/tenure.js';
import { CyclepoolError, show } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import { contentOf, readString } from '../text.js';
import { lengthAt } from './content.js';
import { refuseCursor } from './cursor.js';
import { type Access, type Handle, isRows, SHAPE, type Shape } from './handle.js';
import { NUMBERS } from './numbers.js';
import type { Field } from './schema.js';

type Methods = Pick<Access, 'read' | 'prepare' | 'write'>;

/** `target` is for a link. */
export function accessOf(owner: string, field: Field, target: Shape | undefined): Access {
  const { name, kind, count, link, offset } = field;
  const what = `${owner}.${name}`;
  const isArray = link?.().isArray === true;
  const { read, prepare, write } =
    target !== undefined
      ? pointer(owner, what, target, isArray)
      : kind === 'string'
        ? text(owner, what)
        : kind === 'bytes'
          ? bytes(owner, what)
          : count > 0
            ? inline(owner, what, kind, count)
            : number(owner, what, kind);
  const Expected = isArray ? target?.Rows : target?.Handle;
  return { name, kind, count, offset, target, isArray, Expected, read, prepare, write };
}

function number(owner: string, what: string, kind: string): Methods {
  const { read, write, type } = NUMBERS[kind];
  const refuse = (value: unknown): never => {
    throw invalidArgument(what, `a ${type}`, value);
  };
  return {
    read(tenure, at) {
      const value = read(tenure.view, at);
      tenure.check(owner);
      return value;
    },
    prepare:
      type === 'number'
        ? (_, value) => (typeof value === 'number' ? value : refuse(value))
        : (_, value) => (typeof value === type ? value : refuse(value)),
    write: write as Access['write'],
  };
}

function inline(owner: string, what: string, kind: string, count: number): Methods {
  const { array, type } = NUMBERS[kind];
  const viewAt = (view: DataView, at: Ptr): TypedArray =>
    new array(view.buffer as SharedArrayBuffer, at, count) as TypedArray;
  return {
    read(tenure, at) {
      tenure.check(owner);
      return viewAt(tenure.view, at);
    },
    prepare(_, value) {
      if (typeof value !== 'object' || (value as unknown[] | null)?.length !== count)
        throw invalidArgument(what, `an array of ${count} ${type}s`, value);
      const elements: unknown[] = [];
      for (let i = 0; i < count; i++) {
        elements.push((value as unknown[])[i]);
        if (typeof elements[i] !== type) throw invalidArgument(`${what}[${i}]`, `a ${type}`, elements[i]);
      }
      return elements;
    },
    write(view, at, elements) {
      const { write } = NUMBERS[kind];
      for (let i = 0; i < count; i++) write(view, at + i * array.BYTES_PER_ELEMENT, (elements as never[])[i]);
    },
  };
}

function writeAddress(view: DataView, at: Ptr, ptr: unknown): void {
  view.setInt32(at, ptr as Ptr, true);
}

function text(owner: string, what: string): Methods {
  return {
    read(tenure, at) {
      const ptr = tenure.view.getInt32(at, true);
      const value = readString(tenure.u8, ptr, lengthAt(tenure, ptr, owner));
      tenure.check(owner);
      return value;
    },
    prepare(_, value) {
      if (typeof value !== 'string') throw invalidArgument(what, 'a string', value);
      return contentOf(value);
    },
    write: writeAddress,
  };
}

function bytes(owner: string, what: string): Methods {
  return {
    read(tenure, at) {
      const ptr = tenure.view.getInt32(at, true);
      const length = lengthAt(tenure, ptr, owner);
      return length === 0 ? new Uint8Array(0) : new Uint8Array(tenure.view.buffer, ptr, length);
    },
    prepare(_, value) {
      if (!ArrayBuffer.isView(value)) throw invalidArgument(what, 'a Uint8Array or another view', value);
      return toBytes(value);
    },
    write: writeAddress,
  };
}

function pointer(owner: string, what: string, target: Shape, isArray: boolean): Methods {
  const { Handle, Rows } = target;
  return {
    read: isArray
      ? (tenure, at) => {
          const ptr = tenure.view.getInt32(at, true);
          const length = lengthAt(tenure, ptr, owner);
          return ptr === 0 ? null : new Rows(tenure.around(ptr), ptr, length);
        }
      : (tenure, at) => {
          const ptr = tenure.view.getInt32(at, true);
          tenure.check(owner);
          return ptr === 0 ? null : new Handle(tenure.around(ptr), ptr);
        },
    prepare: (tenure, value) =>
      value === null ? 0 : addressWithin(tenure, owner, what, checkHandle(what, value, target, isArray)),
    write: writeAddress,
  };
}

function addressWithin(tenure: Tenure, owner: string, what: string, handle: Handle): Ptr {
  refuseCursor(what, handle);
  tenure.check(owner);
  if (tenure.matches(handle.$tenure)) return handle.$address;
  const message = `${what} must point into its own pool, but is given a struct of another. Create both in one pool.`;
  throw new CyclepoolError('ERR_INVALID_ARGUMENT', message);
}

/** Returns the value, if it is a live handle of this shape. With `isArray` undefined, an array of them passes too. */
export function checkHandle(
  what: string,
  value: unknown,
  { signature, schema: { name } }: Shape,
  isArray?: boolean,
): Handle {
  const handle = value as Handle;
  const shape = handle?.[SHAPE];
  if (shape?.signature === signature && isArray !== !isRows(handle)) {
    handle.$tenure.check(name);
    return handle;
  }
  const expected = isArray ? `an array from ${name}.array` : `a ${name} in a pool`;
  const other = shape && `${isRows(handle) ? 'an array of' : 'a'} ${shape.schema.name}`;
  const detail = shape?.schema.name === name && shape.signature !== signature ? ' with other fields' : '';
  throw new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    `${what} must be ${expected}, but is ${other ?? show(value)}${detail}.`,
  );
}
