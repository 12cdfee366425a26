// Bytes to values: the mirror of encode.ts.

import {
  arrive,
  defineProperty,
  Inflater,
  noteHeap,
  setProperty,
  shapeFor,
  Tenure,
} from '@cyclepool/core/internal';
import { type Binary, readBinaries, type SharedView } from './binaries.js';
import { closeAll, noteMoved } from './discard.js';
import { readErrorShell } from './errors.js';
import * as tags from './format.js';
import { readKeys } from './keys.js';
import type { Reader } from './reader.js';
import type { Rules } from './rules.js';

interface Shape {
  readonly keys: string[];
  /** Whether objects inherit none of them, so that each can simply be assigned. */
  readonly isAssignable: boolean;
}

const NOTHING: readonly never[] = [];

/** Reads the next value. `shared` collects the views that stayed shared, and `visits` the tenures of its structs and containers. */
export function decode(
  reader: Reader,
  heaps: Rules['heaps'],
  shared?: SharedView[],
  visits?: Tenure[],
): unknown {
  const tag = reader.byte();
  if (tag === tags.FLAT) return readFlat(reader);
  if (tag !== tags.GRAPH) return readPrimitive(reader, tag);

  const header = reader.at;
  const offset = reader.int32() >>> 0;
  const attachment = reader.byte() === 0 ? NOTHING : reader.nextAttachment();
  const root = reader.at;
  try {
    // Its binaries, if it has any, lie behind the root, and are read first.
    reader.at = header + offset;
    const binaries = offset === 0 ? NOTHING : readBinaries(reader, heaps, attachment, shared);
    const end = reader.at;
    reader.at = root;
    const value = new GraphReader(reader, attachment, binaries, visits).read();
    if (offset > 0) reader.at = end;
    if (attachment !== NOTHING) noteMoved(value, attachment);
    return value;
  } catch (error) {
    closeAll(attachment);
    throw error;
  }
}

function readPrimitive(reader: Reader, tag: number): unknown {
  switch (tag) {
    case tags.INT32:
      return reader.int32();
    case tags.STRING:
      return reader.string();
    case tags.FLOAT64:
      return reader.float64();
    case tags.UNDEFINED:
      return undefined;
    case tags.NULL:
      return null;
    case tags.BIGINT: {
      const digits = reader.string();
      return digits[0] === '-' ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
    }
    default:
      return tag === tags.TRUE;
  }
}

function readFlat(reader: Reader): object {
  // The rest of the header, the tag OBJECT, and the number of its shape.
  reader.skip(tags.GRAPH_HEADER + 1);
  const { keys, blank } = readKeys(reader);
  const object: Record<string, unknown> = { ...blank };
  for (let i = 0; i < keys.length; i++) {
    const value = readPrimitive(reader, reader.byte());
    if (blank === undefined) setProperty(object, keys[i], value);
    else object[keys[i]] = value;
  }
  return object;
}

function emptyContainer(kind: number): object {
  return kind === tags.OBJECT ? {} : kind === tags.ARRAY ? [] : kind === tags.MAP ? new Map() : new Set();
}

class GraphReader {
  readonly #reader: Reader;
  readonly #attachment: readonly unknown[];
  readonly #binaries: readonly Binary[];
  readonly #seen: object[] = [];
  readonly #shapes: Shape[] = [];
  readonly #later: { kind: number; container: object }[] = [];
  readonly #errors: Error[] = [];
  readonly #visits: Tenure[] | undefined;
  /** By anchor. */
  #tenures: Map<object, Tenure> | undefined = undefined;
  #inflater: Inflater | undefined = undefined;
  #binariesUsed = 0;

  constructor(
    reader: Reader,
    attachment: readonly unknown[],
    binaries: readonly Binary[],
    visits: Tenure[] | undefined,
  ) {
    this.#visits = visits;
    this.#reader = reader;
    this.#attachment = attachment;
    this.#binaries = binaries;
  }

  read(): unknown {
    const reader = this.#reader;
    const root = this.#whole();
    for (const error of this.#errors) {
      for (let field = reader.byte(); field !== tags.NO_FIELD; field = reader.byte()) {
        defineProperty(error, reader.string(), this.#whole(), field === tags.ENUMERABLE);
      }
    }
    return root;
  }

  #whole(): unknown {
    const value = this.#value(this.#reader.byte());
    if (this.#later.length === 0) return value;
    for (const { kind, container } of this.#later) this.#contents(kind, container);
    this.#later.length = 0;
    return value;
  }

  #value(tag: number): unknown {
    const reader = this.#reader;
    if (tag < tags.GRAPH) return readPrimitive(reader, tag);
    if (tag === tags.SEEN) return this.#seen[reader.count()];
    if (tag === tags.HUGE_STRING) return this.#attachment[reader.count()];
    if (tag >= tags.RESIDENT) return this.#resident(tag);
    const object = tag <= tags.SET ? emptyContainer(tag) : this.#leaf(tag);
    this.#seen.push(object);
    if (tag <= tags.SET) this.#contents(tag, object);
    return object;
  }

  #resident(tag: number): object {
    // It has its number before its parts.
    const number = this.#seen.push(NOTHING) - 1;
    const type = (this.#value(this.#reader.byte()) as object).valueOf() as string;
    this.#seen[number] = tag === tags.RESIDENT ? this.#visitor(type) : this.#inflated(type);
    return this.#seen[number];
  }

  #inflated(signature: string): object {
    const reader = this.#reader;
    this.#inflater ??= new Inflater();
    return this.#inflater.read(shapeFor(signature), {
      value: () => this.#value(reader.byte()),
      count: () => reader.count(),
    });
  }

  #visitor(type: string): object {
    const reader = this.#reader;
    const anchor = this.#value(reader.byte()) as Int32Array;
    const numbers = reader.counts();
    const stamp = numbers.shift();
    this.#tenures ??= new Map();
    let tenure = this.#tenures.get(anchor);
    if (tenure === undefined) {
      tenure = new Tenure(undefined, anchor, stamp);
      this.#tenures.set(anchor, tenure);
      this.#visits?.push(tenure);
    }
    return arrive(type, tenure, numbers);
  }

  #contents(kind: number, container: object): void {
    const reader = this.#reader;
    if (kind === tags.OBJECT) {
      this.#properties(container as Record<string, unknown>, false);
      return;
    }
    const count = reader.count();
    if (kind === tags.MAP) {
      const map = container as Map<unknown, unknown>;
      for (let i = 0; i < count; i += 2) map.set(this.#value(reader.byte()), this.#value(reader.byte()));
    } else if (kind === tags.SET) {
      for (let i = 0; i < count; i++) (container as Set<unknown>).add(this.#value(reader.byte()));
    } else if (reader.byte() === tags.DENSE) {
      for (let i = 0; i < count; i++) (container as unknown[]).push(this.#value(reader.byte()));
    } else {
      this.#properties(container as Record<string, unknown>, true);
      (container as unknown[]).length = count;
    }
  }

  #properties(object: Record<string, unknown>, isArray: boolean): void {
    const reader = this.#reader;
    const { keys, isAssignable } = this.#shape();
    for (let i = 0; i < keys.length; i++) {
      const tag = reader.byte();
      if (tag === tags.ABSENT) continue;
      if (isAssignable && !isArray) object[keys[i]] = this.#value(tag);
      else setProperty(object, keys[i], this.#value(tag));
    }
  }

  #shape(): Shape {
    const index = this.#reader.count();
    if (index === this.#shapes.length) {
      const { keys } = readKeys(this.#reader);
      this.#shapes.push({ keys, isAssignable: !keys.some((key) => key in Object.prototype) });
    }
    return this.#shapes[index];
  }

  /** An object that is whole already, or whose contents come later. */
  #leaf(tag: number): object {
    const reader = this.#reader;
    switch (tag) {
      case tags.BINARY:
        return this.#binaries[this.#binariesUsed++];
      case tags.DATE:
        return new Date(reader.float64());
      case tags.REGEXP:
        return new RegExp(reader.string(), reader.string());
      case tags.BOXED:
        return Object(this.#value(reader.byte()));
      case tags.ERROR: {
        const error = readErrorShell(reader);
        this.#errors.push(error);
        return error;
      }
      case tags.LATER: {
        const kind = reader.byte();
        const container = emptyContainer(kind);
        this.#later.push({ kind, container });
        return container;
      }
      default: {
        const host = this.#attachment[reader.count()] as object;
        reader.counts().forEach(noteHeap);
        return host;
      }
    }
  }
}
