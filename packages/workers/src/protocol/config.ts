// The type of `config` that modules accept. The first release took any, so only what cannot be right is refused.

import type { AnyModule, Untyped, WorkerCycle } from './module.js';

/** For each of the modules `M`, a function that takes the config that it declares, or `unknown`. */
type ConfigTakers<M> = M extends { initProcess?(cycle: infer C, ...rest: never): unknown }
  ? C extends { config: infer Config }
    ? (config: unknown extends Config ? unknown : Config) => void
    : (config: unknown) => void
  : never;
type Declared<M> = [ConfigTakers<M>] extends [(config: infer Config) => void] ? Config : unknown;
type Undeclared<Takers> = Takers extends (config: unknown) => void ? true : never;
type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never;

/** A variable's type may be wider than its value: `string` for `'fast'`, a list for a tuple, or one that may be missing. */
type Wide<T> = unknown extends T
  ? unknown
  : T extends string
    ? string
    : T extends number
      ? number
      : T extends boolean
        ? boolean
        : T extends bigint
          ? bigint
          : T extends readonly (infer Element)[]
            ? readonly Part<Element>[]
            : T extends ArrayBufferView | ArrayBufferLike | Date | RegExp | ((...args: never) => unknown)
              ? T
              : T extends ReadonlyMap<infer Key, infer Value>
                ? ReadonlyMap<Part<Key>, Part<Value>>
                : T extends ReadonlySet<infer Element>
                  ? ReadonlySet<Part<Element>>
                  : T extends object
                    ? Fields<T> | (Fields<T> & Record<string, Untyped>) | Vague<T>
                    : T;
type Part<T> = Wide<T> | null | undefined;
type Fields<T> = { [Key in keyof T]: Part<T[Key]> };
/** An object whose type names none of the keys, such as `object` or `Record<string, unknown>`. */
type Vague<T> = object & { [Key in keyof T]?: never };

/** What suits all of the modules. It may have further keys. */
export type ConfigOf<M> = Declared<M> | Wide<Declared<M>>;

/** The same at the start. But where several modules all declare theirs, a further key is taken for a misspelt one. */
export type FirstConfigOf<M> =
  true extends IsUnion<M>
    ? [Undeclared<ConfigTakers<M>>] extends [never]
      ? Declared<M> | Fields<Declared<M>> | Vague<Declared<M>>
      : ConfigOf<M>
    : ConfigOf<M>;

/** A module that declares no config. A type parameter passes for one, so that generic code can give any. */
export type ModuleWithAnyConfig = AnyModule & {
  initProcess?: (cycle: WorkerCycle<unknown>, inherited: Untyped) => unknown;
};
