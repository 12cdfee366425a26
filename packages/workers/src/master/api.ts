import type { Copied, HeapSnapshot, Pool, PoolOptions } from '@cyclepool/core';
import type { ConfigOf, ModuleWithAnyConfig } from '../protocol/config.js';
import type { AnyModule, Module, Untyped } from '../protocol/module.js';
import type { Zone } from '../zones/api.js';
import type { CallOptions } from './dispatch/call-options.js';
import type { Lease } from './memory/lease.js';
import type { Metrics } from './metrics/meter.js';
import type { WorkerStats } from './metrics/worker-gauge.js';
import type { ReloadOptions } from './options.js';

/** The modules of a master that was given no types: any task name, input and result. */
export type UntypedModule = Module<Record<string, (input?: Untyped) => Untyped>>;

type TasksOf<M> = M extends { tasks?: infer T } ? NonNullable<T> : never;
type NamesIn<T> = T extends unknown ? keyof T & string : never;
type Lookup<T, Name> = T extends unknown ? (Name extends keyof T ? T[Name] : never) : never;
type TaskName<M> = NamesIn<TasksOf<M>>;
type TaskOf<M, Name> = Lookup<TasksOf<M>, Name>;
type InputOf<M, Name> =
  TaskOf<M, Name> extends (...args: infer Args) => unknown ? (Args extends [] ? undefined : Args[0]) : never;
type ResultOf<M, Name> = TaskOf<M, Name> extends (...args: never) => infer Result ? Awaited<Result> : never;
type PartOf<Result> = 0 extends 1 & Result
  ? Untyped
  : Result extends AsyncIterable<infer Part> | IterableIterator<infer Part>
    ? Awaited<Part>
    : unknown;
/** The input may be left out where the task accepts undefined. */
type Arguments<Input, Rest extends unknown[]> = undefined extends Input
  ? [input?: Input, ...Rest]
  : [input: Input, ...Rest];

type Changes<Config> = Omit<ReloadOptions<Config>, 'modules'> & {
  modules?: readonly (string | URL | AnyModule)[];
};

type Results<T> = AsyncIterableIterator<T> & {
  /** Reads all that is left. */
  toArray(): Promise<T[]>;
};

/** Starts, feeds and ends the workers. `M` is the type of its module, or a union for several. */
export interface Master<M extends AnyModule = UntypedModule> extends AsyncDisposable {
  /** Runs a task on a free worker. Views of pool memory in the result are copied out, so it is always safe. */
  run<Name extends TaskName<M>>(
    task: Name,
    ...args: Arguments<InputOf<M, Name>, [options?: CallOptions]>
  ): Promise<Copied<ResultOf<M, Name>>>;

  /** As `run`, but with no copy: the task's memory stays allocated until the lease is released. */
  borrow<Name extends TaskName<M>>(
    task: Name,
    ...args: Arguments<InputOf<M, Name>, [options?: CallOptions]>
  ): Promise<Lease<ResultOf<M, Name>>>;

  /** Yields a copy of each part that a generator task yields. It begins at the first read, and leaving the loop aborts it. */
  stream<Name extends TaskName<M>>(
    task: Name,
    ...args: Arguments<InputOf<M, Name>, [options?: CallOptions]>
  ): Results<Copied<PartOf<ResultOf<M, Name>>>>;

  /** Runs a task for each input, and yields the results in order. It reads ahead only a little, and batches small tasks. */
  map<Name extends TaskName<M>>(
    task: Name,
    inputs: Iterable<InputOf<M, Name>> | AsyncIterable<InputOf<M, Name>>,
    options?: { signal?: AbortSignal },
  ): Results<Copied<ResultOf<M, Name>>>;

  /** Runs a task once on each worker, ahead of the queue. The results are by slot. */
  broadcast<Name extends TaskName<M>>(
    task: Name,
    ...args: Arguments<InputOf<M, Name>, [options?: Pick<CallOptions, 'signal' | 'timeout'>]>
  ): Promise<Copied<ResultOf<M, Name>>[]>;

  /** Runs a task on all workers at once, as a team that shares its loops. The results are by rank. */
  parallel<Name extends TaskName<M>>(
    task: Name,
    ...args: Arguments<InputOf<M, Name>, [options?: Omit<CallOptions, 'transfer'>]>
  ): Promise<Copied<ResultOf<M, Name>>[]>;

  /** As `parallel`, but with no copy: the members' memory and the team's arrays stay allocated until the lease is released. */
  borrowParallel<Name extends TaskName<M>>(
    task: Name,
    ...args: Arguments<InputOf<M, Name>, [options?: Omit<CallOptions, 'transfer'>]>
  ): Promise<Lease<ResultOf<M, Name>[]>>;

  /** A pool in the master's heap, for inputs that workers read without a copy. It ends with the master at the latest. */
  createPool(options?: PoolOptions): Pool;

  /** Opens a zone that a module's `initModule` has declared. */
  zone<Value = Untyped>(name: string): Zone<Value>;

  /** One entry for each worker, by generation and slot. */
  stats(): WorkerStats[];

  /** The heap of each worker that `stats` lists, as `inspectHeap` reads it. */
  inspect(): (HeapSnapshot & { slot: number; generation: number })[];

  /** The load now, and counts and times since the start. */
  metrics(): Metrics;

  /** Never there. It lets generic code reload with any config. */
  readonly $takesAnyConfig?: M extends ModuleWithAnyConfig ? [Untyped] : [false];

  /** Modules that declare no config take any. */
  reload(this: { $takesAnyConfig?: [true] }, options?: Changes<Untyped>): Promise<void>;
  /** Starts a new generation, and resolves when the old one has drained and gone. On failure the old one serves on. */
  reload(options?: Changes<ConfigOf<M>>): Promise<void>;

  /** Refuses new calls, finishes accepted ones, and runs all exit hooks and cleanups. */
  quit(): Promise<void>;

  /** As `quit`, but queued calls reject and running ones are aborted. */
  stop(): Promise<void>;
}
