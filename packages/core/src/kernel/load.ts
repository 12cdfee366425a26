import { checkInteger, checkType, invalidArgument, isThenable, readOptions } from '../arguments.js';
import { THREAD_BOUND } from '../crossing/thread-bound.js';
import { CyclepoolError } from '../errors.js';
import { MEMORY_SIZE, memoryOf } from '../heap/wasm-memory.js';
import { checkPool, type Pool } from '../heap-and-pool.js';
import { checkLive } from '../pool/state.js';
import { PRINT, summary } from '../print.js';
import type { Memory, WasmFunction } from '../web-assembly.js';
import { BufferMatcher, wrapExport } from './calls.js';
import { type Needs, readNeeds } from './dylink.js';
import { notInMemory } from './errors.js';
import { Libc } from './libc.js';
import { Linker, RELOCATE, type Symbols } from './link.js';
import { C_ALIGNMENT } from './pool-malloc.js';
import { type Compiled, compile } from './source.js';
import { GUARD_SIZE, Stack } from './stack.js';

const DEFAULT_STACK_SIZE = 2 ** 20;
const MIN_STACK_SIZE = 1024;
/** The linker's own functions start so. */
const INTERNAL = '__wasm_';
const STARTERS = [RELOCATE, '__wasm_call_ctors'];

interface Settings {
  readonly imports: Symbols;
  readonly stackSize: number;
}

export async function load(pool: Pool, source: unknown, options: object): Promise<object> {
  checkPool(pool);
  const memory = memoryOf(pool.heap.buffer);
  if (memory === undefined) {
    throw new CyclepoolError(
      'ERR_INVALID_ARGUMENT',
      `A kernel cannot be loaded into pool "${pool.name}", which is not in a WebAssembly memory. Give its master or its Heap the option wasm: true.`,
    );
  }
  const settings = readSettings(options);
  const compiled = await compile(source);
  // Nothing is awaited from here on, so the pool cannot end while the module is put into it.
  return new LoadedKernel(pool, memory, compiled, readNeeds(compiled), settings);
}

function readSettings(given: { imports?: object; stackSize?: number }): Settings {
  const options = readOptions("the kernel's options", given, ['imports', 'stackSize']);
  const { imports = {}, stackSize = DEFAULT_STACK_SIZE } = options;
  checkInteger('stackSize', stackSize, MIN_STACK_SIZE, MEMORY_SIZE);
  if (typeof imports !== 'object' || imports === null) throw invalidArgument('imports', 'an object', imports);
  for (const [name, value] of Object.entries(imports)) {
    if (typeof value !== 'function' && !(Number.isInteger(value) && value >= 0 && value < MEMORY_SIZE))
      throw invalidArgument(
        `imports.${name}`,
        "a function or a variable's address, under its name in C",
        value,
      );
  }
  return { imports: new Map(Object.entries(imports)), stackSize };
}

/** api.ts documents its members. */
class LoadedKernel {
  readonly exports: Readonly<Record<string, WasmFunction>>;
  readonly #stack: Stack;
  readonly #libc: Libc;
  readonly #buffers: BufferMatcher;

  constructor(
    pool: Pool,
    memory: Memory,
    compiled: Compiled,
    needs: Needs,
    { imports, stackSize }: Settings,
  ) {
    const alignment = Math.max(needs.alignment, C_ALIGNMENT);
    const belowStatics = Math.ceil((GUARD_SIZE + stackSize) / alignment) * alignment;
    const start = pool.allocAligned(belowStatics + needs.staticsSize, alignment);
    const statics = start + belowStatics;
    try {
      const stack = new Stack(pool, start, statics, compiled.name);
      this.#stack = stack;
      this.#libc = new Libc(pool, memory);
      this.#buffers = new BufferMatcher(pool.heap.buffer);
      const given = new Map([...imports].map(([name, value]) => [name, guardImport(value, stack)]));
      const supplied = new Map(Object.entries(this.#libc.functions));
      const environment = { memory, statics, stackPointer: stack.pointer, given, supplied };
      const raw = new Linker(compiled, needs, environment).link();
      const functions = new Map<string, WasmFunction>();
      for (const [name, fn] of Object.entries(raw))
        if (typeof fn === 'function') functions.set(name, wrapExport(name, fn, stack, this.#buffers));
      for (const name of STARTERS) functions.get(name)?.();
      this.exports = Object.freeze(
        Object.fromEntries([...functions].filter(([name]) => !name.startsWith(INTERNAL))),
      );
    } catch (error) {
      try {
        pool.free(start);
      } catch {
        // A constructor has ended the pool, or has overflowed the stack. The first error says so.
      }
      throw error;
    }
  }

  withPool<Result>(pool: Pool, fn: () => Result): Result {
    checkPool(pool);
    checkType('fn', fn, 'function');
    this.#stack.check();
    checkLive(pool);
    if (!this.#buffers.matches(pool.heap.buffer)) throw notInMemory(`Pool "${pool.name}"`);
    const before = this.#libc.use(pool);
    try {
      const result = fn();
      if (!isThenable(result)) return result;
      // Nobody else can get the promise.
      result.then(undefined, () => {});
      throw new CyclepoolError(
        'ERR_INVALID_ARGUMENT',
        'The function of withPool must be synchronous, but has returned a promise. After an await the kernel would allocate from its own pool. Await first, and then call withPool.',
      );
    } finally {
      this.#libc.use(before);
    }
  }

  get [THREAD_BOUND](): string {
    return 'Kernel';
  }

  [PRINT](): object {
    return summary('Kernel', { exports: Object.keys(this.exports) });
  }
}

/** C must not go on if an import has ended the kernel's pool, or has swallowed the overflow of a nested call. */
function guardImport(value: WasmFunction | number, stack: Stack): WasmFunction | number {
  if (typeof value === 'number') return value;
  const guarded: WasmFunction = (...args) => {
    const result = value(...args);
    stack.check();
    return result;
  };
  return Object.defineProperty(guarded, 'length', { value: value.length });
}
