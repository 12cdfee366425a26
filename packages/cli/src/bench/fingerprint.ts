import { createHash } from 'node:crypto';
import { isSharedArrayBuffer } from 'node:util/types';
import { Chain, Interner, PoolArray, Table } from 'cyclepool';

/** A hash takes less than 2 GiB at once. */
const MAX_BYTES = 2 ** 30;
const MAX_TEXT = 2 ** 16;

/** Core marks the handles of structs, and of arrays of them, with this. */
const SHAPE = Symbol.for('cyclepool.shape');
type Handle = Record<string, unknown> & { $address: number };
const isHandle = (value: object): value is Handle => SHAPE in value;

interface StructClass {
  fields: string[];
  /** Of those that have been read. */
  addresses: Set<number>;
}

function fieldsOf(prototype: object): string[] {
  const descriptors = Object.entries(Object.getOwnPropertyDescriptors(prototype));
  return descriptors.filter(([name, { get }]) => get && name[0] !== '$').map(([name]) => name);
}

/** What a worker can reach through an object, other than a struct. */
function membersOf(value: object): Iterable<unknown> {
  if (isSharedArrayBuffer(value)) return [new Uint8Array(value)];
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  if (value instanceof Set) return value;
  if (value instanceof PoolArray) return [value.view()];
  if (value instanceof Chain) return value.views();
  if (value instanceof Interner) return [value.keys()];
  if (value instanceof Table) return Object.values(value.columns).map((column) => column.view());
  return Object.values(value);
}

/** A hash of the shared memory in an input: views, structs and containers, at any depth. The rest is copied for each call. */
export function fingerprintOf(input: unknown): string {
  const hash = createHash('sha1');
  const pending: object[] = [[input]];
  const seen = new Set<unknown>();
  /** By class. A struct has a new handle each time that it is read, so only its address shows a cycle. */
  const structs = new Map<object, StructClass>();
  let text = '';

  const reach = (value: unknown): void => {
    if (typeof value === 'object' && value !== null) pending.push(value);
  };
  const readView = ({ buffer, byteOffset, byteLength }: ArrayBufferView): void => {
    for (let at = 0; at < byteLength; at += MAX_BYTES)
      hash.update(new Uint8Array(buffer, byteOffset + at, Math.min(MAX_BYTES, byteLength - at)));
  };
  const typeOf = (handle: Handle): StructClass => {
    const prototype = Object.getPrototypeOf(handle);
    const type = structs.get(prototype) ?? { fields: fieldsOf(prototype), addresses: new Set() };
    structs.set(prototype, type);
    return type;
  };
  const readStructs = (handle: Handle): void => {
    const { addresses } = typeOf(handle);
    if (addresses.has(handle.$address)) return;
    addresses.add(handle.$address);
    const rows = Symbol.iterator in handle ? (handle as Handle & Iterable<Handle>) : [handle];
    for (const row of rows) for (const field of typeOf(row).fields) readValue(row[field]);
  };
  const readValue = (value: unknown): void => {
    text += `${typeof value === 'object' ? (value as Handle | null)?.$address : value},`;
    reach(value);
    if (text.length < MAX_TEXT) return;
    hash.update(text);
    text = '';
  };

  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    if (isHandle(value)) readStructs(value);
    else if (!seen.has(value)) {
      seen.add(value);
      if (!ArrayBuffer.isView(value)) for (const member of membersOf(value)) reach(member);
      else if (isSharedArrayBuffer(value.buffer)) readView(value);
    }
  }
  return hash.update(text).digest('hex');
}
