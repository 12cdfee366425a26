// Calls from JavaScript into a kernel.

import { invalidArgument } from '../arguments.js';
import { memoryIdOf } from '../heap/wasm-memory.js';
import { type Handle, SHAPE } from '../structs/handle.js';
import type { WasmFunction } from '../web-assembly.js';
import { notInMemory } from './errors.js';
import type { Stack } from './stack.js';

/** Calling these is quicker than reading the properties, most of all where several types of array come by. */
const getterOf = <T>(key: string): ((this: unknown) => T) =>
  Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), key)?.get as () => T;
const bufferOf = getterOf<ArrayBufferLike>('buffer');
const byteOffsetOf = getterOf<number>('byteOffset');

/** Tells the buffer objects of one memory. A view that was posted has another than the pool. */
export class BufferMatcher {
  private readonly own: SharedArrayBuffer;
  private readonly id: number | undefined;
  private posted: ArrayBufferLike;

  constructor(own: SharedArrayBuffer) {
    this.own = this.posted = own;
    this.id = memoryIdOf(own);
  }

  matches(buffer: ArrayBufferLike): boolean {
    if (buffer === this.own || buffer === this.posted) return true;
    if (memoryIdOf(buffer) !== this.id) return false;
    this.posted = buffer;
    return true;
  }
}

/** Turns one parameter's arguments into what WebAssembly takes. That would turn anything else into 0. */
class Parameter {
  private readonly what: string;
  private readonly buffers: BufferMatcher;
  /** The last view, and its address. */
  private view: object | null = null;
  private address = 0;

  constructor(what: string, buffers: BufferMatcher) {
    this.what = what;
    this.buffers = buffers;
  }

  convert(value: unknown): unknown {
    if (typeof value === 'number') return value;
    if (value === this.view) return this.address;
    return ArrayBuffer.isView(value) ? this.remember(value) : this.convertOther(value);
  }

  private remember(view: ArrayBufferView): number {
    let buffer: ArrayBufferLike;
    let address: number;
    try {
      buffer = bufferOf.call(view);
      address = byteOffsetOf.call(view);
    } catch {
      // It is a DataView. Asking first would slow every typed array.
      ({ buffer, byteOffset: address } = view);
    }
    this.checkBuffer(buffer);
    this.view = view;
    this.address = address;
    return address;
  }

  private convertOther(value: unknown): unknown {
    if (typeof value === 'bigint' || typeof value === 'boolean') return value;
    if (value === null) return 0;
    const shape = (value as Handle | undefined)?.[SHAPE];
    if (shape === undefined)
      throw invalidArgument(
        this.what,
        'a number, a bigint, a boolean, null, a typed array or a struct',
        value,
      );
    const { $tenure: tenure, $address: address } = value as Handle;
    tenure.check(shape.schema.name);
    this.checkBuffer(bufferOf.call(tenure.u8));
    return address;
  }

  private checkBuffer(buffer: ArrayBufferLike): void {
    if (!this.buffers.matches(buffer)) throw notInMemory(this.what);
  }
}

/** The function that users call. It names its first arguments, since a list of them would take longer than all the rest. */
export function wrapExport(
  name: string,
  fn: WasmFunction,
  stack: Stack,
  buffers: BufferMatcher,
): WasmFunction {
  const count = fn.length;
  const parameters = Array.from(
    { length: count },
    (_, i) => new Parameter(`Argument ${i + 1} of the kernel's ${name}`, buffers),
  );
  const [p0, p1, p2, p3, p4, p5] = parameters;
  const few: WasmFunction = (a0, a1, a2, a3, a4, a5) => {
    const outer = stack.enter();
    let result: unknown;
    try {
      result =
        count <= 2
          ? fn(p0?.convert(a0), p1?.convert(a1))
          : fn(
              p0?.convert(a0),
              p1?.convert(a1),
              p2?.convert(a2),
              p3?.convert(a3),
              p4?.convert(a4),
              p5?.convert(a5),
            );
    } catch (error) {
      throw stack.unwind(outer, error);
    }
    stack.leave(outer);
    return result;
  };
  const many: WasmFunction = (...args) => {
    const outer = stack.enter();
    let result: unknown;
    try {
      result = fn(...parameters.map((parameter, i) => parameter.convert(args[i])));
    } catch (error) {
      throw stack.unwind(outer, error);
    }
    stack.leave(outer);
    return result;
  };
  return Object.defineProperties(count <= 6 ? few : many, {
    name: { value: name },
    length: { value: count },
  });
}
