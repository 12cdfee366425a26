// The custom section in which a position-independent module says what room it needs. All numbers are LEB128.
//
//   dylink.0      | type, one byte | size | payload | ...
//   MEMORY_INFO   | bytes of statics | log2 of their alignment | slots in the table | log2 of theirs |
//   IMPORT_INFO   | count | module | name | flags | ...          where a string is | length | UTF-8 |

import { webAssembly } from '../web-assembly.js';
import { cannotLoad, wronglyBuilt } from './errors.js';
import type { Compiled } from './source.js';

const MEMORY_INFO = 1;
const IMPORT_INFO = 4;
const WEAK = 1;
/** No linker asks for more. */
const MAX_LOG_ALIGNMENT = 20;
/** The most that V8 allows. */
const MAX_TABLE_SIZE = 10_000_000;

export interface Needs {
  readonly staticsSize: number;
  readonly alignment: number;
  /** Where its slots start. Slot 0 stays empty, as the null pointer. */
  readonly tableBase: number;
  readonly tableSize: number;
  /** The imports that it can do without. */
  readonly weak: ReadonlySet<string>;
}

export function readNeeds({ module, name }: Compiled): Needs {
  const [section] = webAssembly().Module.customSections(module, 'dylink.0');
  if (section === undefined)
    throw wronglyBuilt(name, 'it is not position-independent, or its dylink.0 section has been stripped');
  const damaged = (why: string): Error =>
    cannotLoad(name, `its dylink.0 section is damaged: ${why}. Build it again.`);
  const weak = new Set<string>();
  let sizes: number[] | undefined;
  for (const whole = new Cursor(new Uint8Array(section), damaged); !whole.isAtEnd; ) {
    const [type] = whole.take(1);
    const part = new Cursor(whole.take(whole.number()), damaged);
    if (type === MEMORY_INFO) sizes = [part.number(), part.number(), part.number(), part.number()];
    for (let left = type === IMPORT_INFO ? part.number() : 0; left > 0; left--) {
      const [, field] = [part.string(), part.string()];
      if ((part.number() & WEAK) !== 0) weak.add(field);
    }
  }
  if (sizes === undefined) throw damaged('it gives no sizes');
  const [staticsSize, memoryLog, tableSize, tableLog] = sizes;
  if (Math.max(memoryLog, tableLog) > MAX_LOG_ALIGNMENT) throw damaged('it gives an impossible alignment');
  if (staticsSize >= 2 ** 31 || 2 ** tableLog + tableSize > MAX_TABLE_SIZE)
    throw damaged('it gives an impossible size');
  return { staticsSize, alignment: 2 ** memoryLog, tableBase: 2 ** tableLog, tableSize, weak };
}

class Cursor {
  readonly #bytes: Uint8Array;
  readonly #damaged: (why: string) => Error;
  #at = 0;

  constructor(bytes: Uint8Array, damaged: (why: string) => Error) {
    this.#bytes = bytes;
    this.#damaged = damaged;
  }

  get isAtEnd(): boolean {
    return this.#at === this.#bytes.length;
  }

  take(size: number): Uint8Array {
    if (size > this.#bytes.length - this.#at) throw this.#damaged('it is cut short');
    this.#at += size;
    return this.#bytes.subarray(this.#at - size, this.#at);
  }

  number(): number {
    for (let value = 0, scale = 1; scale < 2 ** 32; scale *= 128) {
      const [byte] = this.take(1);
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw this.#damaged('a number has too many bytes');
  }

  string(): string {
    return new TextDecoder().decode(this.take(this.number()));
  }
}
