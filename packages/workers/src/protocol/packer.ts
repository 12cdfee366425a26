import { types } from 'node:util';
import { CyclepoolError } from '@cyclepool/core';
import { copyBytes, holdsHeap, messageOf, show } from '@cyclepool/core/internal';
import { defineField, ERROR_TYPES, type ErrorType, type Parcel, type Patch } from './parcel.js';

/** Far below what structured clone manages on the smallest stack. */
const MAX_DEPTH = 100;
/** Smaller buffers are quicker to clone than to transfer. */
const MIN_TRANSFER = 32 * 1024;
const ERROR_FIELDS = ['name', 'message', 'stack', 'code', 'cause', 'errors'];

type Fields = Record<string, unknown>;
type ViewType = new (buffer: ArrayBuffer, offset: number, length: number) => ArrayBufferView;

/**
 * Takes a private copy of values that are about to be posted. The copy means what a structured clone
 * would, but it is certain to clone, later changes to the original do not reach it, and errors keep
 * their fields. This matters because Piscina kills a worker whose result fails to clone, and hangs if
 * the master cannot read it.
 */
export class Packer {
  readonly patches: Patch[] = [];
  /** Buffers of the copy that are worth transferring. */
  readonly transfer: ArrayBuffer[] = [];
  /** Roughly how much has been packed. */
  bytes = 0;
  readonly #heapViews: 'copy' | 'share';
  #seen: Map<object, unknown> | undefined;
  /** Shells that still need their patch, each with its original. */
  readonly #shells: [object, object][] = [];

  constructor(heapViews: 'copy' | 'share') {
    this.#heapViews = heapViews;
  }

  /** `what` names the value in the ERR_NOT_CLONEABLE that this may throw. */
  pack(value: unknown, what: string): unknown {
    try {
      const copy = this.#copy(value, 0);
      for (let i = 0; i < this.#shells.length; i++) this.#patch(...this.#shells[i]);
      return copy;
    } catch (cause) {
      throw notCloneable(what, cause);
    } finally {
      this.#seen = undefined;
      if (this.#shells.length > 0) this.#shells.length = 0;
    }
  }

  /** Never throws. What cannot be cloned at all is replaced by an error that says so. */
  packThrown(thrown: unknown): unknown {
    try {
      return this.pack(thrown, `What was thrown (${messageOf(thrown)})`);
    } catch (error) {
      const message = error instanceof CyclepoolError ? error.message : 'What was thrown cannot be read.';
      return this.pack(new CyclepoolError('ERR_NOT_CLONEABLE', message), 'An error');
    }
  }

  #copy(value: unknown, depth: number): unknown {
    if (typeof value === 'string') this.bytes += value.length;
    else if (typeof value === 'function' || typeof value === 'symbol')
      throw new TypeError(`it holds ${show(value)}`);
    if (typeof value !== 'object' || value === null) return value;

    this.#seen ??= new Map();
    const known = this.#seen.get(value);
    if (known !== undefined) return known;
    this.bytes += 32;
    const shell = shellFor(value);
    const copy = shell ?? this.#copyLeaf(value, depth);
    this.#seen.set(value, copy);
    if (shell === undefined) return copy;
    if (depth < MAX_DEPTH && !(shell instanceof Error)) this.#fill(shell, value, depth + 1);
    else this.#shells.push([shell, value]);
    return shell;
  }

  #fill(shell: object, source: object, depth: number): void {
    if (shell instanceof Map) {
      for (const [key, value] of source as typeof shell)
        shell.set(this.#copy(key, depth), this.#copy(value, depth));
      this.bytes += shell.size * 16;
    } else if (shell instanceof Set) {
      for (const value of source as typeof shell) shell.add(this.#copy(value, depth));
      this.bytes += shell.size * 8;
    } else if (Array.isArray(shell) && isDense(source as unknown[])) {
      for (const value of source as unknown[]) shell.push(this.#copy(value, depth));
      this.bytes += shell.length * 8;
    } else {
      for (const key of Object.keys(source)) {
        const value = this.#copy((source as Fields)[key], depth);
        if (key === '__proto__') defineField(shell, key, value);
        else (shell as Fields)[key] = value;
        this.bytes += 16;
      }
      if (Array.isArray(shell)) shell.length = (source as unknown[]).length;
    }
  }

  #patch(target: object, source: object): void {
    if (target instanceof Error) {
      this.#patchError(target, source as Error & Fields);
      return;
    }
    const contents = shellFor(source) as object;
    this.#fill(contents, source, 1);
    this.patches.push({ target, contents });
  }

  #patchError(target: Error, source: Error & Fields): void {
    const contents = {};
    const hidden = {};
    const enumerable = Object.keys(source);
    for (const key of new Set([...enumerable, ...ERROR_FIELDS.filter((field) => field in source)])) {
      const shells = this.#shells.length;
      try {
        defineField(enumerable.includes(key) ? contents : hidden, key, this.#copy(source[key], 1));
      } catch {
        // An error is worth more without one field than not at all.
        this.#shells.length = shells;
      }
    }
    const known = Object.keys(ERROR_TYPES) as ErrorType[];
    // By name too, for errors from another copy of this package or another realm.
    const type = known.find((name) => source instanceof ERROR_TYPES[name] || source.name === name) ?? 'Error';
    this.patches.push({ target, contents, error: { type, hidden } });
  }

  #copyLeaf(value: object, depth: number): unknown {
    if (ArrayBuffer.isView(value)) return this.#copyView(value);
    if (types.isSharedArrayBuffer(value)) return value;
    if (types.isArrayBuffer(value) && !(value as { resizable?: boolean }).resizable) {
      return this.#copyBytes(new Uint8Array(value));
    }
    const clone = structuredClone(value);
    // An instance with its own toStringTag comes back as a plain object, which may hold views.
    return Object.getPrototypeOf(clone) === Object.prototype ? this.#copy(clone, depth) : clone;
  }

  #copyView(view: ArrayBufferView): ArrayBufferView {
    const { buffer, byteOffset, byteLength } = view;
    const shared = buffer instanceof SharedArrayBuffer;
    if (shared && (this.#heapViews === 'share' || !holdsHeap(buffer))) return view;
    const typeName = (view as Uint8Array)[Symbol.toStringTag];
    const type = (globalThis as Fields)[typeName] as ViewType;
    const length = (view as Uint8Array).length ?? byteLength;
    return shared
      ? new type(this.#copyBytes(new Uint8Array(buffer, byteOffset, byteLength)), 0, length)
      : new type(this.#copy(buffer, 0) as ArrayBuffer, byteOffset, length);
  }

  #copyBytes(source: Uint8Array): ArrayBuffer {
    const { length } = source;
    const copy = length < MIN_TRANSFER ? new Uint8Array(length) : Buffer.allocUnsafeSlow(length);
    copyBytes(copy, 0, source, 0, length);
    if (length >= MIN_TRANSFER) this.transfer.push(copy.buffer);
    this.bytes += length;
    return copy.buffer;
  }
}

/** An empty container of the kind that a clone of `value` would be, or undefined if it is no container. */
function shellFor(value: object): object | undefined {
  if (Array.isArray(value)) return [];
  if (Object.getPrototypeOf(value) === Object.prototype) return {};
  if (ArrayBuffer.isView(value)) return undefined;
  if (types.isMap(value)) return new Map();
  if (types.isSet(value)) return new Set();
  if (value instanceof Error || types.isNativeError(value)) return new Error();
  // Node's own cloneable classes either have a tag or keep their state under symbols.
  const isInstance =
    Object.prototype.toString.call(value) === '[object Object]' && Object.keys(value).length > 0;
  return isInstance ? {} : undefined;
}

/** Without holes or named properties, found without making a string of each index. */
function isDense(array: unknown[]): boolean {
  if (Object.values(array).length !== array.length) return false;
  for (let i = 0; i < array.length; i++) if (array[i] === undefined && !(i in array)) return false;
  return true;
}

export function notCloneable(what: string, cause: unknown): CyclepoolError {
  const reason = messageOf(cause).replace(/\.$/, '');
  return new CyclepoolError('ERR_NOT_CLONEABLE', `${what} cannot be cloned: ${reason}. Pass plain data.`, {
    cause,
  });
}

export function parcelOf(value: unknown, what: string): Parcel {
  const packer = new Packer('share');
  return { value: packer.pack(value, what), patches: packer.patches };
}

export function parcelOfThrown(thrown: unknown): Parcel {
  const packer = new Packer('copy');
  return { value: packer.packThrown(thrown), patches: packer.patches };
}
