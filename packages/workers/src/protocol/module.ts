import type { Pool } from '@cyclepool/core';
import { checkKeys, checkType, defineProperty, invalidArgument } from '@cyclepool/core/internal';
import type { TaskTeam, Team } from '../teams/api.js';
import type { Zone, ZoneOptions } from '../zones/api.js';

// biome-ignore lint/suspicious/noExplicitAny: what a user has not given a type must not need casts
export type Untyped = any;

/** One generation of the configuration, as the master sees it. */
export interface Cycle<Config = Untyped> {
  /** Lives as long as the worker or, in the master, as long as the generation. */
  readonly pool: Pool;
  /** 1 at the start. Each reload takes the next number. */
  readonly generation: number;
  /** How many workers this generation has. */
  readonly workers: number;
  /** This thread's clone of the `config` option. */
  readonly config: Config;
  /** Opens a dictionary that all threads share and reloads keep. In `initModule`, `options` declare it. */
  zone<Value = Untyped>(name: string, options?: ZoneOptions): Zone<Value>;
}

export interface WorkerCycle<Config = Untyped> extends Cycle<Config> {
  /** The worker's slot, from 0. */
  readonly worker: number;
}

export interface Task<Config = Untyped> {
  /** A fresh pool. Its cleanups run before the call settles. */
  readonly pool: Pool;
  readonly cycle: WorkerCycle<Config>;
  /** Fires when the call is aborted, times out or is stopped. */
  readonly signal: AbortSignal;
  /** The same news, read from shared memory, so that a busy loop sees it too. */
  readonly aborted: boolean;
  /** Sends a copy of the value to the call's `onProgress`, if it has one. It waits if the caller is far behind. */
  progress(value: unknown): void;
  /** Has these moved, and not copied, with the result or with a stream's next part: buffers, ports and streams. */
  transfer(...objects: object[]): void;
}

/** `team` is optional here, so that a test can call a task without one. */
export type Tasks<Config = Untyped> = Record<
  string,
  (input: Untyped, task: Task<Config>, team?: Untyped) => unknown
>;
type TeamTasks<Config> = Record<string, (input: Untyped, task: Task<Config>, team: TaskTeam) => unknown>;
/** A task whose team was inferred can also be called with a plain `Team`, which a test may build by hand. */
type WithTeam<F> = F extends (input: infer Input, task: infer OwnTask, team: infer Given) => infer Result
  ? Team extends Given
    ? unknown
    : (input: Input, task: OwnTask, team: Team) => Result
  : unknown;
type Testable<T> = T & { [Name in keyof T]: WithTeam<T[Name]> };

/** Hooks and tasks. Each may be async. A module's top-level variables are per thread. */
export interface Module<T = Tasks, Inherited = Untyped, Config = Untyped> {
  name: string;
  /** The file that exports it: `import.meta.url`, or `__filename`. With it, `modules` may hold the module itself. */
  url?: string | URL;
  /** In the master, once a generation. Each worker gets a clone of the result, which shares its pool memory. */
  initModule?(cycle: Cycle<Config>): Inherited | PromiseLike<Inherited>;
  /** In each worker, before its first task. */
  initProcess?(cycle: WorkerCycle<Config>, inherited: Inherited): unknown;
  tasks?: T;
  /** In each worker, before its cycle pool is destroyed. */
  exitProcess?(cycle: WorkerCycle<Config>): unknown;
  /** In the master, after the last worker has gone for good. */
  exitMaster?(cycle: Cycle<Config>): unknown;
}

/** A module, or where to import it from. Only a master without threads has one that lacks a `url`. */
export interface ModuleSource {
  url: string | undefined;
  /** If the program has named the module itself. Another thread gets only that name. */
  name: string | undefined;
  module: Module | undefined;
}

export type AnyModule = { name: string; tasks?: object };

/** Adds `zone` to a cycle as a class would, so that a spread of the cycle can still be cloned. */
export function withZones<C extends object>(
  cycle: C,
  zone: (name: string, options?: ZoneOptions) => Zone,
): C & Pick<Cycle, 'zone'> {
  defineProperty(cycle, 'zone', zone, false);
  return cycle as never;
}

const HOOKS = ['initModule', 'initProcess', 'exitProcess', 'exitMaster'] as const;

/** Checks a module and infers its types. Export the result: as the default, unless it has a `url`. */
export function defineModule<
  T extends TeamTasks<Untyped> = Record<never, never>,
  Inherited = Untyped,
  Config = Untyped,
  Url extends Module['url'] = Module['url'],
>(
  module: Module<T & TeamTasks<Config>, Inherited, Config> & { url?: Url },
): Module<Testable<T>, Inherited, Config> &
  ([keyof T] extends [never] ? unknown : { tasks: Testable<T> }) &
  (undefined extends Url ? unknown : { url: string | URL }) {
  checkKeys('a module', module, ['name', 'url', 'tasks', ...HOOKS]);
  checkModule(module, 'The module');
  return module as never;
}

export function checkModule(value: unknown, what: string): asserts value is Module {
  const module = value as Module | null | undefined;
  if (typeof module !== 'object' || module === null)
    throw invalidArgument(what, 'made by defineModule', value);
  const { name, tasks = {} } = module;
  if (typeof name !== 'string' || name === '')
    throw invalidArgument(`${what}'s name`, 'a non-empty string', name);
  for (const hook of HOOKS) {
    if (module[hook] !== undefined) checkType(`${hook} of module "${name}"`, module[hook], 'function');
  }
  if (typeof tasks !== 'object' || tasks === null || Array.isArray(tasks)) {
    throw invalidArgument(`tasks of module "${name}"`, 'an object of functions', tasks);
  }
  for (const [key, task] of Object.entries(tasks))
    checkType(`Task "${key}" of module "${name}"`, task, 'function');
}
