// Values to bytes, as format.ts lays them out.

import { CyclepoolError } from '@cyclepool/core';
import {
  Flattener,
  type Handle,
  messageOf,
  notedHeaps,
  type Passport,
  type Resident,
  show,
} from '@cyclepool/core/internal';
import { util } from '../builtins.js';
import {
  type Binary,
  BinaryWriter,
  checkBinary,
  checkShared,
  isFixedBytes,
  type Move,
  type SharedView,
} from './binaries.js';
import { notCloneable, writeErrorShell } from './errors.js';
import * as tags from './format.js';
import { areSameKeys, writeKeys } from './keys.js';
import { isPlainObject, kindOf, sharedBufferOf } from './kinds.js';
import { Attachments, type Message } from './message.js';
import { type Passports, passportOf } from './passports.js';
import { copiesHeaps, isCallInput, type Rules } from './rules.js';

type Fields = Record<string, unknown>;

/** An object's keys are compared with those of this many recent shapes. */
const RECENT_SHAPES = 8;

/** What belongs to one value, and not to its policy. */
export interface Particulars {
  /** Collects the views that stay shared. */
  readonly shared?: SharedView[];
  /** For structs and containers whose leases have been released since the call was made. */
  readonly passports?: Passports;
  readonly move?: Move;
}

/** Appends a value that means what a structured clone of it would. If it throws, the message is as it was. */
export function encode(message: Message, value: unknown, rules: Rules, particulars?: Particulars): void {
  const { length } = message;
  try {
    if (writePrimitive(message, value)) return;
    const header = message.extend(tags.GRAPH_HEADER);
    const isPlain = typeof value === 'object' && isPlainObject(value as object);
    const rest = isPlain ? writeWhileFlat(message, value as Fields) : undefined;
    message.bytes[header] = isPlain && rest === undefined ? tags.FLAT : tags.GRAPH;
    if (message.bytes[header] === tags.GRAPH)
      new GraphWriter(message, rules, particulars).write(header + 1, value, rest);
  } catch (error) {
    message.length = length;
    throw error;
  }
}

/** Never throws: what cannot be cloned at all is replaced by an error that says so. It outlives any pool. */
export function encodeThrown(
  message: Message,
  thrown: unknown,
  { heaps, keepBuffers }: Omit<Rules, 'policy'>,
): void {
  const rules: Rules = { policy: 'copy', heaps, keepBuffers };
  try {
    encode(message, thrown, rules);
  } catch (cause) {
    let refusal: Pick<CyclepoolError, 'code' | 'message'> = {
      code: 'ERR_NOT_CLONEABLE',
      message: 'What was thrown cannot be read.',
    };
    try {
      refusal = notCloneable(`What was thrown (${messageOf(thrown)})`, cause);
    } catch {
      // Even its message throws.
    }
    encode(message, new CyclepoolError(refusal.code, refusal.message), rules);
  }
}

/** Returns false, having written nothing, for an object or a huge string. */
function writePrimitive(message: Message, value: unknown): boolean {
  if (typeof value === 'number') {
    const isInt32 = (value | 0) === value && !Object.is(value, -0);
    message.byte(isInt32 ? tags.INT32 : tags.FLOAT64);
    if (isInt32) message.int32(value);
    else message.float64(value);
  } else if (typeof value === 'string') {
    if (value.length > tags.MAX_INLINE_STRING) return false;
    message.byte(tags.STRING);
    message.string(value);
  } else if (typeof value === 'object') {
    if (value !== null) return false;
    message.byte(tags.NULL);
  } else if (typeof value === 'boolean') {
    message.byte(value ? tags.TRUE : tags.FALSE);
  } else if (value === undefined) {
    message.byte(tags.UNDEFINED);
  } else if (typeof value === 'bigint') {
    message.byte(tags.BIGINT);
    message.string(value.toString(16));
  } else {
    throw new TypeError(`it holds ${show(value)}`);
  }
  return true;
}

/** Where `writeWhileFlat` left off: before the key at `index`, and, if it has read one, a value that comes first. */
interface Rest {
  keys: string[];
  index: number;
  held: unknown;
}

/** Writes a root as a GraphWriter would, for as long as none is needed. */
function writeWhileFlat(message: Message, root: Fields): Rest | undefined {
  const keys = Object.keys(root);
  message.byte(tags.OBJECT);
  message.count(0);
  writeKeys(message, keys);
  let index = 0;
  for (const key in root) {
    if (key !== keys[index]) break;
    const held = root[key];
    index++;
    if (!writePrimitive(message, held)) return { keys, index, held };
  }
  return index < keys.length ? { keys, index, held: undefined } : undefined;
}

/** Writes one value that is not a primitive. A getter may encode another meanwhile, so none is reused. */
class GraphWriter {
  readonly #message: Message;
  readonly #rules: Rules;
  readonly #particulars: Particulars | undefined;
  /** The objects by number, and the reverse. A number holds only if the list, which may be cut back, agrees. */
  readonly #seen: object[] = [];
  readonly #numbers = new Map<object, number>();
  readonly #shapes: string[][] = [];
  readonly #binaries: Binary[] = [];
  readonly #later: { kind: number; container: object; depth: number }[] = [];
  readonly #errors: { error: Error; keys: string[]; depth: number }[] = [];
  /** The message gets it only once the value is whole. */
  readonly #attachment: unknown[] = [];
  #flattener: Flattener | undefined = undefined;
  /** They stand for containers, and one in private memory is a read-only copy, to which no write can be lost. */
  #anchors: Set<Binary> | undefined = undefined;
  /** The depth at which the present recursion began. */
  #base = 0;

  constructor(message: Message, rules: Rules, particulars: Particulars | undefined) {
    this.#message = message;
    this.#rules = rules;
    this.#particulars = particulars;
  }

  write(header: number, root: unknown, rest: Rest | undefined): void {
    const move = this.#particulars?.move;
    const message = this.#message;
    if (rest === undefined) this.#whole(root, 0);
    else this.#resume(root as Fields, rest);
    if (this.#errors.length > 0) this.#errorFields();
    if (this.#rules.policy === 'team input')
      for (const binary of this.#binaries) if (!this.#anchors?.has(binary)) checkShared(binary);

    message.view.setUint32(header, this.#binaries.length > 0 ? message.length - header : 0, true);
    if (this.#binaries.length > 0)
      new BinaryWriter(message, this.#rules, this.#attachment).write(
        this.#binaries,
        this.#particulars?.shared,
        move,
      );
    message.bytes[header + 4] = this.#attachment.length > 0 ? 1 : 0;
    if (this.#attachment.length === 0) return;
    message.attachments ??= new Attachments();
    message.attachments.add(this.#attachment, move?.objects);
  }

  /** A value with all that it holds, however deep, but for the fields of errors. */
  #whole(value: unknown, depth: number): void {
    this.#base = depth;
    this.#value(value, depth);
    this.#laterContents();
  }

  #resume(root: Fields, { keys, index, held }: Rest): void {
    this.#numbers.set(root, this.#seen.push(root) - 1);
    this.#shapes.push(keys);
    if (held !== undefined) this.#value(held, 1);
    this.#propertiesFrom(index, root, keys, 1);
    this.#laterContents();
  }

  #laterContents(): void {
    if (this.#later.length === 0) return;
    for (const { kind, container, depth } of this.#later) {
      this.#base = depth;
      this.#contents(kind, container, depth);
    }
    this.#later.length = 0;
  }

  #value(value: unknown, depth: number): void {
    const message = this.#message;
    if (writePrimitive(message, value)) return;
    if (typeof value === 'string') {
      this.#hugeString(value);
      return;
    }
    const object = value as object;
    const known = this.#numbers.get(object);
    if (known !== undefined && this.#seen[known] === object) {
      message.byte(tags.SEEN);
      message.count(known);
      return;
    }
    this.#numbers.set(object, this.#seen.push(object) - 1);
    if (depth === tags.MAX_INPUT_DEPTH && isCallInput(this.#rules))
      throw new RangeError(`it is nested more than ${depth} deep`);
    const kind = this.#isMoved(object) && !util.types.isArrayBuffer(object) ? tags.HOST : kindOf(object);
    if (kind === tags.RESIDENT) {
      this.#resident(object as Resident, depth);
      return;
    }
    const isLater = kind <= tags.SET && depth - this.#base >= tags.MAX_RECURSION;
    if (isLater) message.byte(tags.LATER);
    message.byte(kind);
    if (isLater) this.#later.push({ kind, container: object, depth: depth + 1 });
    else if (kind <= tags.SET) this.#contents(kind, object, depth + 1);
    else this.#leaf(kind, object, depth + 1);
  }

  #hugeString(text: string): void {
    const message = this.#message;
    const isInline = this.#rules.policy === 'store';
    message.byte(isInline ? tags.STRING : tags.HUGE_STRING);
    if (isInline) message.string(text);
    else message.count(this.#attachment.push(text) - 1);
  }

  #resident(resident: Resident, depth: number): void {
    const message = this.#message;
    const passport = passportOf(resident, copiesHeaps(this.#rules), this.#particulars?.passports);
    const isWhole = Object.hasOwn(passport, 'anchor');
    message.byte(isWhole ? tags.RESIDENT : tags.FLATTENED);
    this.#value(passport.type, depth);
    if (isWhole) {
      const { anchor, numbers } = passport as Passport;
      this.#anchors ??= new Set();
      this.#anchors.add(anchor);
      this.#value(anchor, depth);
      message.counts(numbers);
      return;
    }
    this.#flattener ??= new Flattener();
    this.#flattener.write(resident as Resident & Handle, {
      value: (value) => this.#value(value, depth),
      count: (count) => message.count(count),
    });
  }

  /** What it holds is listed first, since a getter may change it. */
  #contents(kind: number, container: object, depth: number): void {
    if (kind === tags.OBJECT) this.#properties(container as Fields, depth);
    else if (kind === tags.ARRAY) this.#elements(container as unknown[], depth);
    else {
      const members = membersOf(kind, container);
      this.#message.count(members.length);
      this.#values(members, depth);
    }
  }

  #elements(array: unknown[], depth: number): void {
    const { length } = array;
    const values = Object.values(array);
    const isDense = values.length === length && hasEachIndex(array, length);
    this.#message.count(length);
    this.#message.byte(isDense ? tags.DENSE : tags.SPARSE);
    const keys = isDense ? undefined : Object.keys(array);
    // Only if a getter has added or deleted a key are the values read again.
    if (keys !== undefined && keys.length !== values.length) {
      this.#properties(array as object as Fields, depth);
      return;
    }
    if (keys !== undefined) this.#shape(keys);
    this.#values(values, depth);
  }

  #values(values: unknown[], depth: number): void {
    for (let i = 0; i < values.length; i++) this.#value(values[i], depth);
  }

  #properties(object: Fields, depth: number): void {
    const keys = Object.keys(object);
    this.#shape(keys);
    let i = 0;
    // V8 reads a property quickest in this loop. It leaves off where a getter has deleted one.
    for (const key in object) {
      if (key !== keys[i]) break;
      this.#value(object[key], depth);
      i++;
    }
    this.#propertiesFrom(i, object, keys, depth);
  }

  #propertiesFrom(index: number, object: Fields, keys: string[], depth: number): void {
    for (let i = index; i < keys.length; i++) {
      if (Object.hasOwn(object, keys[i])) this.#value(object[keys[i]], depth);
      else this.#message.byte(tags.ABSENT);
    }
  }

  #shape(keys: string[]): void {
    const message = this.#message;
    const shapes = this.#shapes;
    for (let i = shapes.length - 1; i >= 0 && i >= shapes.length - RECENT_SHAPES; i--) {
      if (!areSameKeys(shapes[i], keys)) continue;
      message.count(i);
      return;
    }
    message.count(shapes.push(keys) - 1);
    writeKeys(message, keys);
  }

  #leaf(kind: number, leaf: object, depth: number): void {
    const message = this.#message;
    if (
      this.#rules.policy === 'store' &&
      (kind === tags.HOST || (kind === tags.BINARY && !isFixedBytes(leaf as Binary)))
    )
      throw new TypeError(`it holds ${show(leaf)}, which cannot be kept as bytes`);
    if (kind === tags.BINARY) {
      checkBinary(leaf as Binary);
      this.#binaries.push(leaf as Binary);
    } else if (kind === tags.DATE) {
      message.float64(Date.prototype.getTime.call(leaf));
    } else if (kind === tags.REGEXP) {
      const { source, flags } = new RegExp(leaf as RegExp);
      message.string(source);
      message.string(flags);
    } else if (kind === tags.BOXED) {
      this.#value(unbox(leaf), depth);
    } else if (kind === tags.ERROR) {
      this.#errors.push({ error: leaf as Error, keys: writeErrorShell(message, leaf as Error), depth });
    } else {
      const buffer = sharedBufferOf(leaf);
      message.count(this.#attachment.push(this.#isMoved(leaf) ? leaf : structuredClone(leaf)) - 1);
      message.counts(buffer === undefined ? [] : notedHeaps(buffer));
    }
  }

  /** An error is worth more without one field than not at all, so a field that fails is left out whole. */
  #errorFields(): void {
    const message = this.#message;
    const failed = new Set<unknown>();
    for (const { error, keys, depth } of this.#errors) {
      for (const key of keys) {
        const undo = this.#checkpoint();
        let value: unknown;
        try {
          value = (error as unknown as Fields)[key];
          if (failed.has(value)) continue;
          message.byte(
            Object.prototype.propertyIsEnumerable.call(error, key) ? tags.ENUMERABLE : tags.HIDDEN,
          );
          message.string(key);
          this.#whole(value, depth);
        } catch {
          if (value !== undefined) failed.add(value);
          undo();
        }
      }
      message.byte(tags.NO_FIELD);
    }
  }

  /** Returns the function that forgets all that is written after this. */
  #checkpoint(): () => void {
    this.#flattener ??= new Flattener();
    const lists = [
      this.#message,
      this.#flattener,
      this.#seen,
      this.#shapes,
      this.#binaries,
      this.#later,
      this.#errors,
      this.#attachment,
    ];
    const lengths = lists.map(({ length }) => length);
    return () => {
      for (const [i, list] of lists.entries()) list.length = lengths[i];
    };
  }

  #isMoved(object: object): boolean {
    return this.#particulars?.move?.objects.has(object) === true;
  }
}

/** It finds that without making a string of each index. */
function hasEachIndex(array: object, length: number): boolean {
  const inheritsNone = Object.getPrototypeOf(array) === Array.prototype && Array.prototype.length === 0;
  for (let i = 0; i < length; i++) if (!(inheritsNone ? i in array : Object.hasOwn(array, i))) return false;
  return true;
}

/** What it really holds, whatever a subclass would say. */
export function membersOf(kind: number, collection: object): unknown[] {
  const members: unknown[] = [];
  if (kind === tags.SET) Set.prototype.forEach.call(collection, (value) => members.push(value));
  else Map.prototype.forEach.call(collection, (value, key) => members.push(key, value));
  return members;
}

function unbox(box: object): unknown {
  const { isNumberObject, isStringObject, isBooleanObject, isBigIntObject } = util.types;
  const index = [isNumberObject, isStringObject, isBooleanObject, isBigIntObject].findIndex((is) => is(box));
  return (([Number, String, Boolean, BigInt][index] ?? Symbol).prototype.valueOf as () => unknown).call(box);
}
