import type { MessagePort, TransferListItem } from 'node:worker_threads';
import { copyBytes } from '@cyclepool/core/internal';
import { IS_NODE, threads, util } from '../builtins.js';
import { closeAll } from './discard.js';
import { LONG_COUNT } from './format.js';

const FIRST_CAPACITY = 1024;
/** A recycled message keeps its memory up to this size. */
const MAX_KEPT_CAPACITY = 4 * 2 ** 20;
/** Up to this length, a loop is quicker than a call into Node. */
const SHORT_STRING = 48;
/** V8 answers this at once for a string that it stores in one byte a character. */
const BEYOND_LATIN1 = /[^\0-\xff]/;

export type Flexible = { resizable?: boolean; growable?: boolean };

/** What travels with a message's bytes. */
export class Attachments {
  /** One for each value that has any, in order. */
  lists: unknown[][] = [];
  /** The buffers among them that nothing else refers to. */
  transfer: ArrayBuffer[] = [];
  /** Whether they hold the only instance of something, so that they can be sent only once. */
  hasMoved = false;
  /** Roughly how much memory they hold. */
  bytes = 0;
  /** Has the lists, if they hold ports or streams that were moved. */
  port: MessagePort | undefined = undefined;

  /** For a value that is whole. Its buffers of fixed size are copies, unless they are `moved`. */
  add(list: unknown[], moved: ReadonlySet<object> | undefined): void {
    this.lists.push(list);
    for (const item of list) {
      if (typeof item === 'string') this.bytes += item.length;
      if (!util.types.isArrayBuffer(item) || (item as Flexible).resizable || moved?.has(item)) continue;
      this.transfer.push(item);
      this.bytes += item.byteLength;
    }
  }

  /** For attachments that have moved nothing: the same, with buffers that the copy may transfer. */
  copy(): Attachments {
    const copies = new Map<unknown, ArrayBuffer>(
      this.transfer.map((buffer) => [
        buffer,
        privateCopy(new Uint8Array(buffer), 0, buffer.byteLength).buffer,
      ]),
    );
    const lists = this.lists.map((list) =>
      list.map((item) => (typeof item === 'object' && copies.get(item)) || item),
    );
    return Object.assign(new Attachments(), { lists, transfer: [...copies.values()] });
  }

  /** Returns a port in which the lists wait. */
  postToPort(transfer: object[]): MessagePort {
    const { port1, port2 } = new threads.MessageChannel();
    try {
      port1.postMessage(this.lists, transfer as TransferListItem[]);
    } catch (error) {
      port1.close();
      throw error;
    }
    // Deno drops what a port has sent when it is closed. One that listens closes with its other end.
    if (IS_NODE) port1.close();
    else port1.on('message', () => {}).unref();
    return port2;
  }
}

/** Takes the lists out of the port of `postToPort`. Throws if they cannot be received. */
export function receiveLists(port: MessagePort): unknown[][] {
  try {
    return threads.receiveMessageOnPort(port)?.message;
  } finally {
    port.close();
  }
}

/** For attachments that nobody will get. What was moved is closed, so that its other end hears. */
export function discardLists(port: MessagePort): void {
  try {
    // It may have left with a post that then failed. Moving it again throws, where reading it would crash Node.
    closeAll(receiveLists(structuredClone(port, { transfer: [port] })).flat());
  } catch {
    // What cannot be received has gone with the port.
  }
}

/** Values on their way to another thread: private bytes that grow, and attachments. */
export class Message {
  static readonly #spares: Message[] = [];
  length = 0;
  attachments: Attachments | undefined = undefined;
  bytes: Buffer;
  words: Int32Array;
  view: DataView;
  #capacity = FIRST_CAPACITY;

  private constructor() {
    this.bytes = Buffer.allocUnsafeSlow(FIRST_CAPACITY);
    this.words = new Int32Array(this.bytes.buffer);
    this.view = new DataView(this.bytes.buffer);
  }

  /** An empty one. Giving it back with `recycle` is only an economy. */
  static take(): Message {
    return Message.#spares.pop() ?? new Message();
  }

  clear(): this {
    this.length = 0;
    if (this.attachments?.port !== undefined) discardLists(this.attachments.port);
    this.attachments = undefined;
    return this;
  }

  recycle(): void {
    this.clear();
    if (this.#capacity <= MAX_KEPT_CAPACITY && Message.#spares.length < 4) Message.#spares.push(this);
  }

  /** Roughly how much memory its values will hold. */
  get weight(): number {
    return this.length + (this.attachments?.bytes ?? 0);
  }

  /** Makes room for `size` more bytes, and returns where they start. It may replace `bytes` and `view`. */
  extend(size: number): number {
    const at = this.length;
    if (at + size > this.#capacity) this.#grow(at + size);
    this.length = at + size;
    return at;
  }

  byte(value: number): void {
    const at = this.extend(1);
    this.bytes[at] = value;
  }

  int32(value: number): void {
    const at = this.extend(4);
    this.view.setInt32(at, value, true);
  }

  float64(value: number): void {
    const at = this.extend(8);
    this.view.setFloat64(at, value, true);
  }

  count(value: number): void {
    this.byte(Math.min(value, LONG_COUNT));
    if (value >= LONG_COUNT) this.float64(value);
  }

  counts(values: readonly number[]): void {
    this.count(values.length);
    for (const value of values) this.count(value);
  }

  /** Twice its length, plus 1 if it is in UTF-16 and not Latin-1. UTF-8 would lose lone surrogates. */
  string(text: string): void {
    const { length } = text;
    if (length <= SHORT_STRING) {
      const start = this.extend(1 + length);
      const { bytes } = this;
      let all = 0;
      bytes[start] = length * 2;
      for (let i = 0; i < length; i++) {
        const unit = text.charCodeAt(i);
        bytes[start + 1 + i] = unit;
        all |= unit;
      }
      if (all <= 0xff) return;
      this.length = start;
    }
    const isWide = BEYOND_LATIN1.test(text);
    const size = isWide ? length * 2 : length;
    this.count(length * 2 + Number(isWide));
    const at = this.extend(size);
    this.bytes.write(text, at, size, isWide ? 'utf16le' : 'latin1');
  }

  raw(source: Uint8Array, start: number, end: number): void {
    const at = this.extend(end - start);
    copyBytes(this.bytes, at, source, start, end);
  }

  /** The bytes so far, in a buffer of their own. */
  copyOfBytes(): Uint8Array<ArrayBuffer> {
    return privateCopy(this.bytes, 0, this.length);
  }

  #grow(size: number): void {
    const capacity = Math.max(this.#capacity * 2, Math.ceil(size / FIRST_CAPACITY + 1) * FIRST_CAPACITY);
    const bytes = Buffer.allocUnsafeSlow(capacity);
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.words = new Int32Array(bytes.buffer);
    this.view = new DataView(bytes.buffer);
    this.#capacity = capacity;
  }
}

/** Exactly these bytes, in a new buffer. */
export function privateCopy(source: Uint8Array, start: number, end: number): Uint8Array<ArrayBuffer> {
  const size = end - start;
  // A large one is not zeroed first.
  const copy = size < 4096 ? new Uint8Array(size) : new Uint8Array(Buffer.allocUnsafeSlow(size).buffer);
  copyBytes(copy, 0, source, start, end);
  return copy;
}
