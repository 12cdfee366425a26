// Gives a position-independent module its imports, as DynamicLinking.md of WebAssembly's tool conventions has them.
// Beside functions, it imports the addresses of variables from "GOT.mem", and those of functions from "GOT.func".

import { messageOf } from '../errors.js';
import type { Ptr } from '../heap/layout.js';
import { type Global, type Import, type Memory, type WasmFunction, webAssembly } from '../web-assembly.js';
import type { Needs } from './dylink.js';
import { cannotLoad, wronglyBuilt } from './errors.js';
import { SIGNATURES } from './libc.js';
import type { Compiled } from './source.js';
import { asWasmFunction } from './stubs.js';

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

/** Runs none of the module's own code. Its statics must be zero, since a flag among them says that they are filled in. */
export function link(compiled: Compiled, needs: Needs, environment: Environment): Exports {
  const { module, name } = compiled;
  const { Global, Instance, LinkError, Module, Table } = webAssembly();
  const { memory, statics, given, supplied } = environment;
  const wanted = Module.imports(module);
  if (!wanted.some(({ kind }) => kind === 'memory'))
    throw wronglyBuilt(name, 'it does not import its memory');
  const own = new Map(Module.exports(module).map(({ name, kind }) => [name, kind]));
  const table = new Table({ element: 'anyfunc', initial: needs.tableBase + needs.tableSize });
  const bases = new Map<string, unknown>([
    ['__memory_base', statics],
    ['__table_base', needs.tableBase],
    ['__stack_pointer', environment.stackPointer],
    ['__indirect_function_table', table],
  ]);
  let exports: Exports;
  /** The addresses are known only once the module is instantiated. */
  const addresses: [Global, () => number][] = [];

  const foreign = (symbol: string): WasmFunction | number | undefined =>
    given.get(symbol) ?? (own.has(symbol) ? undefined : supplied.get(symbol));
  const functionFor = (symbol: string): unknown => {
    if (typeof foreign(symbol) === 'function') return foreign(symbol);
    if (own.get(symbol) === 'function')
      return (...args: unknown[]) => (exports[symbol] as WasmFunction)(...args);
    if (!needs.weak.has(symbol)) return undefined;
    return () => {
      throw cannotLoad(name, `it has called its weak import ${symbol}, which nobody defines.`);
    };
  };
  const addressFor = (symbol: string, isFunction: boolean): (() => number) | undefined => {
    const value = foreign(symbol);
    if (typeof value === 'number' && !isFunction) return () => value;
    if (typeof value === 'function' && isFunction) {
      // A module does not tell the types of its imports. If this guess is wrong, a call through the pointer traps.
      return () => table.grow(1, asWasmFunction(value, SIGNATURES.get(symbol) ?? [value.length, 1]));
    }
    if (own.get(symbol) === 'global' && !isFunction) return () => statics + (exports[symbol] as Global).value;
    if (own.get(symbol) === 'function' && isFunction) return () => table.grow(1, exports[symbol]);
    return needs.weak.has(symbol) ? () => 0 : undefined;
  };
  const resolve = ({ module: from, name: symbol, kind }: Import): unknown => {
    if (kind === 'memory') return memory;
    if (kind === 'function') return functionFor(symbol);
    if (from !== 'GOT.mem' && from !== 'GOT.func') return bases.get(symbol);
    const address = addressFor(symbol, from === 'GOT.func');
    if (address === undefined) return undefined;
    const global = new Global({ value: 'i32', mutable: true }, 0);
    addresses.push([global, address]);
    return global;
  };

  const imports: Record<string, Record<string, unknown>> = Object.create(null);
  const missing = new Set<string>();
  for (const each of wanted) {
    imports[each.module] ??= Object.create(null);
    imports[each.module][each.name] = resolve(each);
    if (imports[each.module][each.name] === undefined) missing.add(each.name);
  }
  if (missing.size > 0) {
    const advice = `Define them in its source, or pass them in the option imports. The loader has only ${[...SIGNATURES.keys()].join(', ')}.`;
    throw cannotLoad(name, `it imports what nobody defines: ${[...missing].join(', ')}. ${advice}`);
  }
  try {
    ({ exports } = new Instance(module, imports));
  } catch (cause) {
    const why = `it is not for shared memory, or its maximum memory is below 2 GiB, or an import has another type (${messageOf(cause)})`;
    throw cause instanceof LinkError
      ? wronglyBuilt(name, why, cause)
      : cannotLoad(name, messageOf(cause), cause);
  }
  for (const [global, address] of addresses) global.value = address();
  return exports;
}
