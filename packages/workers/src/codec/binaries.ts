// The buffers and views of one value. Each is a source of bytes and then, unless it is that buffer itself, a view:
//
//   | INLINE   | size | bytes                    |
//   | ATTACHED | index                           |    | WHOLE_BUFFER |
//   | SHARED   | index | offsets of its heaps    |    | type | byteOffset | byteLength |
//   | HEAP     | index among the known heaps     |
//   | EARLIER  | index among this value's buffers|
//
//   | AS_IT_IS | index | 1 for a Buffer |     attached: its buffer is moved, or only Node can tell whether it follows its length

import { notedHeaps, noteHeap, overlapsHeap, show, typeNameOf } from '@cyclepool/core/internal';
import { util } from '../builtins.js';
import { MAX_INLINE_BUFFER, MAX_INLINE_INPUT } from './format.js';
import { type Flexible, type Message, privateCopy } from './message.js';
import type { Reader } from './reader.js';
import { copiesHeaps, maxInlineBuffer, type Rules } from './rules.js';

export type Binary = ArrayBufferLike | ArrayBufferView;
export type SharedView = ArrayBufferView<SharedArrayBuffer>;
/** What a value takes with it, in place of copies. */
export interface Move {
  readonly objects: ReadonlySet<object>;
  /** Whether they are small buffers, which are copied after all, each whole. */
  readonly isCopied: boolean;
}
type ViewType = {
  readonly BYTES_PER_ELEMENT?: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): ArrayBufferView;
};

const INLINE = 0;
const ATTACHED = 1;
const SHARED = 2;
const HEAP = 3;
const EARLIER = 4;
const AS_IT_IS = 5;
/** Two types that are no class of V8's. */
const NODE_BUFFER = 254;
const WHOLE_BUFFER = 255;

export const TYPE_NAMES: readonly (string | undefined)[] = [
  undefined,
  ...'Uint8 Float64 Int32 Uint32 Float32 Int8 Uint8Clamped Int16 Uint16 Float16 BigInt64 BigUint64'
    .split(' ')
    .map((name) => `${name}Array`),
];
const TYPES = TYPE_NAMES.map(
  (name = 'DataView') => (globalThis as unknown as Record<string, ViewType>)[name],
);

export class PrivateMemory extends TypeError {}

type Part = 'buffer' | 'byteOffset' | 'byteLength';

/** What a view really has, whatever it or its class would say. */
function getterOf<K extends Part>(key: K): (view: ArrayBufferView) => ArrayBufferView[K] {
  const [ofArray, ofDataView] = [Object.getPrototypeOf(Uint8Array.prototype), DataView.prototype].map(
    (prototype) => Object.getOwnPropertyDescriptor(prototype, key)?.get as () => ArrayBufferView[K],
  );
  return (view) => (typeNameOf.call(view) === undefined ? ofDataView : ofArray).call(view);
}

const bufferOfView = getterOf('buffer');
const offsetOf = getterOf('byteOffset');
const sizeOf = getterOf('byteLength');

function bufferOf(binary: Binary): ArrayBufferLike {
  return ArrayBuffer.isView(binary) ? bufferOfView(binary) : binary;
}

/** Throws if its buffer is detached, or has shrunk below it. */
export function checkBinary(binary: Binary): void {
  if (binary.byteLength > 0) return;
  const buffer = bufferOf(binary);
  if ((buffer as Flexible).resizable) structuredClone(binary);
  else new Uint8Array(buffer, 0, 0);
}

/** Throws if what is written to its copy would be lost. */
export function checkShared(binary: Binary): void {
  if (binary.byteLength > 0 && !util.types.isSharedArrayBuffer(bufferOf(binary)))
    throw new PrivateMemory(`it holds ${show(binary)}`);
}

/** Whether a copy of its bytes can stand for it. */
export function isFixedBytes(binary: Binary): boolean {
  return (
    ArrayBuffer.isView(binary) || !(util.types.isSharedArrayBuffer(binary) || (binary as Flexible).resizable)
  );
}

export class BinaryWriter {
  readonly #message: Message;
  readonly #rules: Rules;
  readonly #attachment: unknown[];
  /** The index of each source of bytes so far. A view that brings a copy of its own counts as one. */
  readonly #buffers = new Map<Binary, number>();
  /** The indexes in the attachment of what lies in resizable buffers. */
  readonly #resizable: number[] = [];

  constructor(message: Message, rules: Rules, attachment: unknown[]) {
    this.#message = message;
    this.#rules = rules;
    this.#attachment = attachment;
  }

  /** `shared` collects the views that stay shared. */
  write(binaries: readonly Binary[], shared: SharedView[] | undefined, move: Move | undefined): void {
    const repeated = binaries.length > 1 ? repeatedBuffers(binaries) : undefined;
    this.#message.count(binaries.length);
    for (const binary of binaries) {
      const buffer = bufferOf(binary);
      const view = binary === buffer ? undefined : (binary as ArrayBufferView);
      const isShared =
        this.#rules.heaps.includes(buffer as SharedArrayBuffer) || util.types.isSharedArrayBuffer(buffer);
      const isMoved = move?.objects.has(buffer) === true;
      if (isMoved && !move.isCopied) {
        this.#asItIs(binary);
      } else if (
        view !== undefined &&
        !isMoved &&
        (this.#rules.policy === 'store' ||
          (isShared ? this.#leavesHeap(view as SharedView) : this.#isTrimmed(view, repeated)))
      ) {
        this.#buffers.set(view, this.#buffers.size);
        this.#copy(new Uint8Array(buffer, offsetOf(view), sizeOf(view)));
        this.#view(view, 0);
      } else if (isShared ? (buffer as Flexible).growable : (buffer as Flexible).resizable) {
        if (!isShared) this.#resizable.push(this.#attachment.length);
        this.#asItIs(binary);
      } else {
        this.#buffer(buffer, isShared);
        if (view === undefined) this.#message.byte(WHOLE_BUFFER);
        else this.#view(view, offsetOf(view));
        if (isShared && view !== undefined) shared?.push(view as SharedView);
      }
    }
    if (this.#resizable.length > 0) this.#copyResizable();
  }

  #leavesHeap({ buffer, byteOffset, byteLength }: SharedView): boolean {
    if (!copiesHeaps(this.#rules)) return false;
    return this.#rules.heaps.includes(buffer) || overlapsHeap(buffer, byteOffset, byteOffset + byteLength);
  }

  #isTrimmed(view: ArrayBufferView, repeated: Set<ArrayBufferLike> | undefined): boolean {
    return (this.#rules.policy === 'map input' || Buffer.isBuffer(view)) && !repeated?.has(bufferOf(view));
  }

  #asItIs(binary: Binary): void {
    this.#source(AS_IT_IS, this.#attachment.push(binary) - 1);
    this.#message.byte(Number(this.#staysBuffer(binary)));
  }

  #staysBuffer(binary: Binary): boolean {
    return this.#rules.keepBuffers && Buffer.isBuffer(binary);
  }

  #buffer(buffer: ArrayBufferLike, isShared: boolean): void {
    const earlier = this.#buffers.get(buffer);
    if (earlier === undefined) this.#buffers.set(buffer, this.#buffers.size);
    const heap = this.#rules.heaps.indexOf(buffer as SharedArrayBuffer);
    if (earlier !== undefined) {
      this.#source(EARLIER, earlier);
    } else if (heap >= 0) {
      this.#source(HEAP, heap);
    } else if (isShared) {
      this.#source(SHARED, this.#attachment.push(buffer) - 1);
      this.#message.counts(notedHeaps(buffer as SharedArrayBuffer));
    } else {
      this.#copy(new Uint8Array(buffer));
    }
  }

  #copy(bytes: Uint8Array): void {
    if (bytes.length > maxInlineBuffer(this.#rules)) {
      this.#source(ATTACHED, this.#attachment.push(privateCopy(bytes, 0, bytes.length).buffer) - 1);
    } else {
      this.#source(INLINE, bytes.length);
      this.#message.raw(bytes, 0, bytes.length);
    }
  }

  #source(source: number, count: number): void {
    this.#message.byte(source);
    this.#message.count(count);
  }

  #view(view: ArrayBufferView, byteOffset: number): void {
    this.#message.byte(this.#staysBuffer(view) ? NODE_BUFFER : TYPE_NAMES.indexOf(typeNameOf.call(view)));
    this.#message.count(byteOffset);
    this.#message.count(sizeOf(view));
  }

  /** All at once, so that those which share a buffer still do. */
  #copyResizable(): void {
    const items = this.#attachment;
    const copies = structuredClone(this.#resizable.map((index) => items[index]));
    for (const [i, index] of this.#resizable.entries()) items[index] = copies[i];
  }
}

function repeatedBuffers(binaries: readonly Binary[]): Set<ArrayBufferLike> {
  const seen = new Set<ArrayBufferLike>();
  const repeated = new Set<ArrayBufferLike>();
  for (const buffer of binaries.map(bufferOf)) (seen.has(buffer) ? repeated : seen).add(buffer);
  return repeated;
}

/**
 * The newest large one is held here. With nothing alive above them, malloc gives the pages of all earlier ones back to
 * the system after each collection, and faulting them in again takes several times as long as the copy.
 */
const newest: ArrayBuffer[] = [];

function readInline(reader: Reader, size: number): ArrayBuffer {
  const { buffer } = privateCopy(reader.bytes, reader.skip(size), reader.at);
  if (size > MAX_INLINE_BUFFER && size <= MAX_INLINE_INPUT) newest[0] = buffer;
  return buffer;
}

/** `shared` collects the views that stayed shared. */
export function readBinaries(
  reader: Reader,
  heaps: Rules['heaps'],
  attachment: readonly unknown[],
  shared: SharedView[] | undefined,
): Binary[] {
  const binaries: Binary[] = [];
  const buffers: ArrayBufferLike[] = [];
  for (let left = reader.count(); left > 0; left--) {
    const source = reader.byte();
    const count = reader.count();
    if (source === AS_IT_IS) {
      if (reader.byte() === 1) Object.setPrototypeOf(attachment[count], Buffer.prototype);
      binaries.push(attachment[count] as Binary);
      continue;
    }
    let buffer: ArrayBufferLike;
    if (source === INLINE) buffer = readInline(reader, count);
    else
      buffer = (source === HEAP ? heaps : source === EARLIER ? buffers : attachment)[
        count
      ] as ArrayBufferLike;
    if (source === SHARED) reader.counts().forEach(noteHeap);
    if (source !== EARLIER) buffers.push(buffer);

    const index = reader.byte();
    if (index === WHOLE_BUFFER) {
      binaries.push(buffer);
      continue;
    }
    const type = TYPES[index];
    const view =
      index === NODE_BUFFER
        ? Buffer.from(buffer, reader.count(), reader.count())
        : new type(buffer, reader.count(), reader.count() / (type.BYTES_PER_ELEMENT ?? 1));
    binaries.push(view);
    if (shared !== undefined && (source === HEAP || util.types.isSharedArrayBuffer(buffer)))
      shared.push(view as SharedView);
  }
  return binaries;
}
