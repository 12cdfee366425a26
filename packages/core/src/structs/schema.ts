// What a struct is made of: as a user defines it, and as a signature that another thread can read.

import { checkInteger, invalidArgument } from '../arguments.js';
import { CyclepoolError, messageOf } from '../errors.js';
import { ADDRESS_SIZE, MAX_STRUCT_SIZE, roundUp } from './layout.js';
import { NUMBERS } from './numbers.js';

/** The key of a struct type's schema. Registered, so that it holds for a second copy of this package too. */
export const SCHEMA: unique symbol = Symbol.for('cyclepool.schema');

export interface Link {
  readonly target: Schema;
  readonly isArray: boolean;
}

interface Member {
  readonly name: string;
  /** A key of NUMBERS, 'string', 'bytes' or 'link'. */
  readonly kind: string;
  /** The length of an inline array, or 0. */
  readonly count: number;
  /** For a link. It may throw, if the user's getter does. */
  readonly link?: () => Link;
}

export interface Field extends Member {
  readonly offset: number;
}

export interface Schema {
  readonly name: string;
  readonly size: number;
  readonly alignment: number;
  readonly fields: readonly Field[];
}

const RESERVED = ['__proto__', 'toJSON', '$tenure', '$address', '$class'];
const KINDS = `${Object.keys(NUMBERS).join(', ')}, string, bytes, self, a struct, [a struct] or [a number type, a length]`;

export function readSchema(name: string, definition: object): Schema {
  if (typeof name !== 'string' || name === '')
    throw invalidArgument("A struct's name", 'a non-empty string', name);
  if (
    typeof definition !== 'object' ||
    definition === null ||
    Array.isArray(definition) ||
    Object.keys(definition).length === 0
  )
    throw invalidArgument(`The fields of ${name}`, 'an object with at least one key', definition);

  const members = Object.keys(definition).map((key): Member => {
    // JavaScript would put a key that is a whole number first, wherever it was written.
    if (RESERVED.includes(key) || /^\d+$/.test(key))
      throw invalidArgument(
        `The name of a field of ${name}`,
        `no number, and none of ${RESERVED.join(', ')}`,
        key,
      );
    const what = `${name}.${key}`;
    const { get, value } = Object.getOwnPropertyDescriptor(definition, key) as PropertyDescriptor;
    if (get !== undefined)
      return {
        name: key,
        kind: 'link',
        count: 0,
        link: lazyLink(
          what,
          () => get.call(definition),
          () => schema,
        ),
      };
    if (value === 'string' || value === 'bytes' || isNumberKind(value))
      return { name: key, kind: value, count: 0 };
    if (Array.isArray(value) && value.length === 2 && isNumberKind(value[0]) && value[0] !== 'bool') {
      checkInteger(`The length of ${what}`, value[1], 1, MAX_STRUCT_SIZE);
      return { name: key, kind: value[0], count: value[1] };
    }
    const link = readLink(value, () => schema);
    if (link === undefined) throw invalidArgument(`The type of ${what}`, `one of ${KINDS}`, value);
    return { name: key, kind: 'link', count: 0, link };
  });
  const schema = layOut(name, members);
  return schema;
}

function isNumberKind(value: unknown): boolean {
  return typeof value === 'string' && Object.hasOwn(NUMBERS, value);
}

function readLink(value: unknown, self: () => Schema): (() => Link) | undefined {
  const isArray = Array.isArray(value) && value.length === 1;
  const type = (isArray ? value[0] : value) as 'self' | { [SCHEMA]?: Schema } | undefined;
  if (type === 'self') return () => ({ target: self(), isArray });
  const target = type?.[SCHEMA];
  return target && (() => ({ target, isArray }));
}

/** The getter is called until it has once succeeded. */
function lazyLink(what: string, get: () => unknown, self: () => Schema): () => Link {
  let link: (() => Link) | undefined;
  return () => {
    if (link !== undefined) return link();
    let value: unknown;
    try {
      value = get();
    } catch (cause) {
      const message = `The getter of ${what} failed: ${messageOf(cause)}. Define the struct that it names before the first use.`;
      throw new CyclepoolError('ERR_INVALID_ARGUMENT', message, { cause });
    }
    link = readLink(value, self);
    if (link === undefined)
      throw invalidArgument(`What the getter of ${what} gives`, 'a struct or [a struct]', value);
    return link();
  };
}

function layOut(name: string, members: Member[]): Schema {
  let size = 0;
  let alignment = 1;
  const fields = members.map((member) => {
    const width = NUMBERS[member.kind]?.array.BYTES_PER_ELEMENT ?? ADDRESS_SIZE;
    const offset = roundUp(size, width);
    size = offset + width * (member.count || 1);
    alignment = Math.max(alignment, width);
    return { ...member, offset };
  });
  checkInteger(`The size of ${name}`, size, 1, MAX_STRUCT_SIZE);
  return { name, size: roundUp(size, alignment), alignment, fields };
}

type Entry = [name: string, kind: string, count: number, target?: number, isArray?: boolean];

/** The schema and all that it reaches, as JSON. Two structs are of one type if they have one signature. */
export function signatureOf(root: Schema): string {
  const kinds = sortIntoKinds(reachedFrom(root, (schema) => schema));
  const schemas = reachedFrom(root, (schema) => kinds.get(schema));
  const numbers = new Map(schemas.map((schema, number) => [kinds.get(schema), number]));
  return JSON.stringify(
    schemas.map((schema) => describe(schema, (target) => numbers.get(kinds.get(target)))),
  );
}

function describe(
  { name, fields }: Schema,
  numberOf: (target: Schema) => number | undefined,
): [string, Entry[]] {
  const entryOf = ({ name, kind, count, link }: Field): Entry =>
    link === undefined ? [name, kind, count] : [name, kind, count, numberOf(link().target), link().isArray];
  return [name, fields.map(entryOf)];
}

/** Breadth first, with one schema for each key. */
function reachedFrom(root: Schema, keyOf: (schema: Schema) => unknown): Schema[] {
  const reached = new Map([[keyOf(root), root]]);
  for (const { fields } of reached.values()) {
    for (const { link } of fields) {
      const target = link?.().target;
      if (target !== undefined && !reached.has(keyOf(target))) reached.set(keyOf(target), target);
    }
  }
  return [...reached.values()];
}

/** Gives equal schemas one number. All start as equal, and those that differ are parted until no more do. */
function sortIntoKinds(schemas: readonly Schema[]): Map<Schema, number> {
  let kinds = new Map<Schema, number>();
  for (let count = 0; ; ) {
    const numbers = new Map<string, number>();
    const kindOf = (schema: Schema): [Schema, number] => {
      const text = JSON.stringify(describe(schema, (target) => kinds.get(target)));
      if (!numbers.has(text)) numbers.set(text, numbers.size);
      return [schema, numbers.get(text) as number];
    };
    kinds = new Map(schemas.map(kindOf));
    if (numbers.size === count) return kinds;
    count = numbers.size;
  }
}

export function schemaFor(signature: string): Schema {
  const memberOf = ([name, kind, count, target, isArray = false]: Entry): Member => ({
    name,
    kind,
    count,
    link: target === undefined ? undefined : () => ({ target: schemas[target], isArray }),
  });
  const schemas: Schema[] = (JSON.parse(signature) as [string, Entry[]][]).map(([name, entries]) =>
    layOut(name, entries.map(memberOf)),
  );
  return schemas[0];
}
