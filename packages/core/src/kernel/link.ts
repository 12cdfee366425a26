// Gives a position-independent module its imports, as DynamicLinking.md of WebAssembly's tool conventions has them.
// Beside functions, it imports the addresses of variables from "GOT.mem", and those of functions from "GOT.func".

import { CyclepoolError, messageOf } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import {
  type Global,
  type Import,
  type Memory,
  type Table,
  type WasmFunction,
  webAssembly,
} from '../web-assembly.js';
import type { Needs } from './dylink.js';
import { cannotLoad, wronglyBuilt } from './errors.js';
import { SIGNATURES } from './libc.js';
import type { Compiled } from './source.js';
import { asWasmFunction } from './stubs.js';

export const RELOCATE = '__wasm_apply_data_relocs';

type Exports = Record<string, WasmFunction | Global>;
/** What others than the module define, by name. */
export type Symbols = ReadonlyMap<string, WasmFunction | number>;

export interface Environment {
  readonly memory: Memory;
  readonly statics: Ptr;
  readonly stackPointer: Global;
  /** The user's, which go before the module's own. */
  readonly given: Symbols;
  /** The loader's, which go behind them. */
  readonly supplied: Symbols;
}

export class Linker {
  readonly #compiled: Compiled;
  readonly #needs: Needs;
  readonly #environment: Environment;
  readonly #table: Table;
  /** The kind of each of the module's exports. */
  readonly #own: ReadonlyMap<string, Import['kind']>;
  /** Those of them whose addresses it imports: a function's slot, or the import for a variable. */
  readonly #slots = new Map<string, number>();
  readonly #variables = new Map<string, Global>();
  #exports: Exports = {};

  constructor(compiled: Compiled, needs: Needs, environment: Environment) {
    const { Module, Table } = webAssembly();
    this.#compiled = compiled;
    this.#needs = needs;
    this.#environment = environment;
    this.#table = new Table({ element: 'anyfunc', initial: needs.tableBase + needs.tableSize });
    this.#own = new Map(Module.exports(compiled.module).map(({ name, kind }) => [name, kind]));
  }

  /** Runs none of the module's own code. */
  link(): Exports {
    const imports = this.#resolveAll();
    this.#instantiate(imports);
    for (const [name, global] of this.#variables)
      global.value = this.#environment.statics + (this.#exports[name] as Global).value;
    // Older linkers have the data relocated during the instantiation, before those addresses were known.
    if (this.#variables.size > 0 && !this.#own.has(RELOCATE)) this.#instantiate(imports);
    for (const [name, slot] of this.#slots) this.#table.set(slot, this.#exports[name]);
    return this.#exports;
  }

  #instantiate(imports: object): void {
    const { Instance, LinkError } = webAssembly();
    const { module, name } = this.#compiled;
    const { supplied, statics } = this.#environment;
    // A flag among the statics says whether they are filled in.
    (supplied.get('memset') as WasmFunction)(statics, 0, this.#needs.staticsSize);
    try {
      this.#exports = new Instance(module, imports).exports;
    } catch (cause) {
      if (!(cause instanceof LinkError)) throw cannotLoad(name, messageOf(cause), cause);
      const why = `it is not for shared memory, or its maximum memory is below 2 GiB, or an import has another type (${cause.message})`;
      throw wronglyBuilt(name, why, cause);
    }
  }

  #resolveAll(): object {
    const { module, name } = this.#compiled;
    const wanted = webAssembly().Module.imports(module);
    if (!wanted.some(({ kind }) => kind === 'memory'))
      throw wronglyBuilt(name, 'it does not import its memory');
    const imports: Record<string, Record<string, unknown>> = Object.create(null);
    const missing = new Set<string>();
    for (const each of wanted) {
      const value = this.#resolve(each);
      imports[each.module] ??= Object.create(null);
      imports[each.module][each.name] = value;
      if (value === undefined) missing.add(each.name);
    }
    if (missing.size === 0) return imports;
    const advice = `Define them in its source, or pass them in the option imports: a function for a function, and an address for a variable. The loader has only ${[...SIGNATURES.keys()].join(', ')}.`;
    throw cannotLoad(name, `it imports what nobody defines: ${[...missing].join(', ')}. ${advice}`);
  }

  /** This and those below give undefined for what is missing. */
  #resolve({ module, name, kind }: Import): unknown {
    const { memory, statics, stackPointer } = this.#environment;
    if (kind === 'memory') return memory;
    if (kind === 'table') return this.#table;
    if (kind === 'function') return this.#function(name);
    if (module === 'GOT.func') return this.#functionAddress(name) ?? this.#nullIfWeak(name);
    if (module === 'GOT.mem') return this.#variableAddress(name) ?? this.#nullIfWeak(name);
    if (name === '__memory_base') return statics;
    if (name === '__table_base') return this.#needs.tableBase;
    return name === '__stack_pointer' ? stackPointer : undefined;
  }

  #foreign(name: string): WasmFunction | number | undefined {
    const { given, supplied } = this.#environment;
    return given.get(name) ?? (this.#own.has(name) ? undefined : supplied.get(name));
  }

  #function(name: string): WasmFunction | undefined {
    const foreign = this.#foreign(name);
    if (typeof foreign === 'function') return foreign;
    if (this.#own.get(name) === 'function')
      return (...args) => (this.#exports[name] as WasmFunction)(...args);
    if (!this.#needs.weak.has(name)) return undefined;
    const message = `A kernel has called its weak import ${name}, which nobody defines. Pass it in the option imports.`;
    return () => {
      throw new CyclepoolError('ERR_INVALID_ARGUMENT', message);
    };
  }

  #functionAddress(name: string): Global | undefined {
    const foreign = this.#foreign(name);
    // A module does not tell the types of its imports. If the guess is wrong, a call through the pointer traps.
    if (typeof foreign === 'function')
      return address(
        this.#table.grow(1, asWasmFunction(foreign, SIGNATURES.get(name) ?? [foreign.length, 1])),
      );
    if (this.#own.get(name) !== 'function') return undefined;
    const slot = this.#table.grow(1, null);
    this.#slots.set(name, slot);
    return address(slot);
  }

  #variableAddress(name: string): Global | undefined {
    const foreign = this.#foreign(name);
    if (typeof foreign === 'number') return address(foreign);
    if (this.#own.get(name) === 'global') this.#variables.set(name, address(0));
    return this.#variables.get(name);
  }

  #nullIfWeak(name: string): Global | undefined {
    return this.#needs.weak.has(name) ? address(0) : undefined;
  }
}

function address(value: number): Global {
  return new (webAssembly().Global)({ value: 'i32', mutable: true }, value);
}
