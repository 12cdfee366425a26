import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { type ResourceLimits, SHARE_ENV } from 'node:worker_threads';
import {
  checkInteger,
  checkType,
  invalidArgument,
  MAX_HEAP_SIZE,
  readOptions,
} from '@cyclepool/core/internal';
import { orNotCloneable } from '../codec/errors.js';
import { cloneValue } from '../codec/parcel.js';
import { checkModule, type ModuleSource, type Untyped } from '../protocol/module.js';
import { MAX_WORKERS } from '../transport/layout.js';
import type { MasterEvent } from './events.js';

/** What a reload may change. What it leaves out stays as it is. */
export interface ReloadOptions<Config = Untyped> {
  /** File URLs or paths, in hook order. A relative path starts from the working directory. */
  modules?: readonly (string | URL)[];
  /** By default, the machine's available parallelism. */
  workers?: number;
  /** Cloned to `cycle.config`. */
  config?: Config;
}

/** Times are in milliseconds, and `Infinity` means no limit. */
export interface MasterOptions<Config = Untyped> extends ReloadOptions<Config> {
  modules: readonly (string | URL)[];
  /** How many workers stay when there is nothing to do. Others are started as calls wait. By default, all. */
  minWorkers?: number;
  /** How long a worker beyond `minWorkers` may be idle before it retires. By default 10 s. */
  idleTimeout?: number;
  /** Lets the process end while no call is under way. The master then quits first. */
  unref?: boolean;
  /** How many calls each worker runs at a time, each with its own pool. By default 1. */
  concurrency?: number;
  /** With `false`, one worker runs on this thread: for unit tests and debuggers. */
  threads?: boolean;
  /** Has a Buffer arrive as a Buffer, and not as a Uint8Array. */
  keepBuffers?: boolean;
  /** Bytes in each thread's heap. By default 256 MiB, or with `wasm` as much of that as fits. */
  heapSize?: number;
  /** Puts all heaps in one shared `WebAssembly.Memory` of 2 GiB, so that `loadKernel` can work on their pools. */
  wasm?: boolean;
  /** Puts each thread's heap in debug mode. */
  debug?: boolean;
  /** How many calls may wait for a worker. Beyond it, calls reject. */
  maxQueue?: number;
  /** For a worker's init. By default 30 s, or none with `threads: false`. */
  startTimeout?: number;
  /** How long quit and reload drain before they turn into a stop. By default, for ever. */
  shutdownTimeout?: number;
  /** How long an aborted task, or a worker's exit, may take before the thread is terminated. By default 10 s. */
  killTimeout?: number;
  /** The same for an aborted task alone. By default, `killTimeout`. */
  abortTimeout?: number;
  /** Retires a worker gracefully after this many tasks. */
  maxTasksPerWorker?: number;
  /** Retires a worker gracefully when, after a call, its JavaScript heap, its arena and the Buffers that it has gained hold more bytes. */
  maxWorkerMemory?: number;
  /** Reloads on SIGHUP, quits on SIGQUIT, and stops on SIGTERM and SIGINT. */
  signals?: boolean;
  resourceLimits?: ResourceLimits;
  execArgv?: readonly string[];
  env?: NodeJS.Dict<string> | typeof SHARE_ENV;
  /** Cloned to each thread's own `workerData`. */
  workerData?: unknown;
  /** Without it, failures that reject no call become process warnings. */
  onEvent?: (event: MasterEvent) => void;
}

/** What differs between generations. */
export interface Plan {
  modules: readonly ModuleSource[];
  workers: number;
  config: unknown;
}

type PassedOn =
  'heapSize' | 'abortTimeout' | 'resourceLimits' | 'execArgv' | 'env' | 'workerData' | 'onEvent';
/** What holds for a master's whole life. */
export type Settings = Required<Omit<MasterOptions, keyof Plan | PassedOn>> & Pick<MasterOptions, PassedOn>;

/** Part of the contract. Node's own default is 4. */
const MIN_STACK_MB = 3;
/** Room for a cycle pool and a task pool, or for the cycle pools of two generations. */
const MIN_THREAD_HEAP = 64 * 1024;
/** A longer timer would fire at once. */
const MAX_TIMEOUT = 2 ** 31 - 1;
const PLAN_KEYS = ['modules', 'workers', 'config'];
const DEFAULTS: Settings = {
  minWorkers: Infinity,
  idleTimeout: 10_000,
  unref: false,
  concurrency: 1,
  threads: true,
  keepBuffers: false,
  heapSize: undefined,
  wasm: false,
  debug: false,
  maxQueue: Infinity,
  startTimeout: 30_000,
  shutdownTimeout: Infinity,
  killTimeout: 10_000,
  abortTimeout: undefined,
  maxTasksPerWorker: Infinity,
  maxWorkerMemory: Infinity,
  signals: false,
  resourceLimits: undefined,
  execArgv: undefined,
  env: undefined,
  workerData: undefined,
  onEvent: undefined,
};

export function readMasterOptions(all: MasterOptions): { settings: Settings; plan: Plan } {
  const options = readOptions('the master options', all, [...PLAN_KEYS, ...Object.keys(DEFAULTS)]);
  const { modules, workers = availableParallelism(), config, ...rest } = options;
  const given = Object.entries(rest).filter(([, value]) => value !== undefined);
  // A breakpoint may hold a start for any time.
  const defaults = options.threads === false ? { ...DEFAULTS, startTimeout: Infinity } : DEFAULTS;
  const settings: Settings = { ...defaults, ...Object.fromEntries(given) };

  if (settings.heapSize !== undefined)
    checkInteger('heapSize', settings.heapSize, MIN_THREAD_HEAP, MAX_HEAP_SIZE);
  for (const key of ['threads', 'keepBuffers', 'debug', 'wasm', 'signals', 'unref'] as const)
    checkType(key, settings[key], 'boolean');
  for (const key of ['startTimeout', 'shutdownTimeout', 'killTimeout', 'idleTimeout'] as const)
    checkTimeout(key, settings[key]);
  if (settings.abortTimeout !== undefined) checkTimeout('abortTimeout', settings.abortTimeout);
  for (const key of ['concurrency', 'maxQueue', 'maxTasksPerWorker', 'maxWorkerMemory'] as const) {
    if (settings[key] !== Infinity)
      checkInteger(key, settings[key], key === 'maxQueue' ? 0 : 1, Number.MAX_SAFE_INTEGER);
  }
  if (settings.onEvent !== undefined) checkType('onEvent', settings.onEvent, 'function');
  checkThreadOptions(settings);
  const base = { config: undefined, workers, modules: readModules(modules, settings.threads) };
  const plan = { ...base, ...readReloadOptions({ workers, config, modules: undefined }, settings.threads) };
  // The default of `workers` depends on the machine, so that must not make it an error.
  if (settings.minWorkers !== Infinity)
    checkInteger('minWorkers', settings.minWorkers, 0, options.workers ?? MAX_WORKERS);
  // Now, so that a thread which starts later gets the same.
  if (settings.workerData !== undefined)
    settings.workerData = orNotCloneable('workerData', () => structuredClone(settings.workerData));
  return { settings, plan };
}

function checkThreadOptions({ resourceLimits, execArgv, env }: Settings): void {
  if (resourceLimits !== undefined && !isObject(resourceLimits)) {
    throw invalidArgument('resourceLimits', 'an object', resourceLimits);
  }
  const stack = resourceLimits?.stackSizeMb;
  if (stack !== undefined && stack < MIN_STACK_MB)
    throw invalidArgument('resourceLimits.stackSizeMb', `at least ${MIN_STACK_MB}`, stack);
  if (env !== undefined && env !== SHARE_ENV && !isObject(env))
    throw invalidArgument('env', 'an object or SHARE_ENV', env);
  if (
    execArgv !== undefined &&
    !(Array.isArray(execArgv) && execArgv.every((arg) => typeof arg === 'string'))
  ) {
    throw invalidArgument('execArgv', 'an array of strings', execArgv);
  }
}

/** Only the parts that are given. */
export function readReloadOptions(options: ReloadOptions, threads: boolean): Partial<Plan> {
  const { modules, workers, config } = readOptions('the reload options', options, PLAN_KEYS);
  if (workers !== undefined) checkInteger('workers', workers, 1, MAX_WORKERS);
  return {
    ...(modules !== undefined && { modules: readModules(modules, threads) }),
    ...(workers !== undefined && { workers: threads ? workers : 1 }),
    // It is cloned again for each thread, by the master's rules.
    ...(config !== undefined && { config: cloneValue(config, 'config', true) }),
  };
}

export function checkTimeout(what: string, value: number): void {
  if (typeof value === 'number' && value >= 0 && (value <= MAX_TIMEOUT || value === Infinity)) return;
  throw invalidArgument(what, `from 0 to ${MAX_TIMEOUT} milliseconds, or Infinity`, value);
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}

function readModules(modules: unknown, threads: boolean): Plan['modules'] {
  if (!Array.isArray(modules)) throw invalidArgument('modules', 'an array of URLs or paths', modules);
  if (modules.length === 0) throw invalidArgument('modules.length', 'at least 1', 0);
  return modules.map((module: unknown): ModuleSource => {
    if (module instanceof URL || !isObject(module))
      return { url: readUrl('Each of modules', module, ', or a module'), name: undefined, module: undefined };
    checkModule(module, 'Each of modules');
    const { name } = module;
    const url = threads
      ? readUrl(
          `Unless you pass threads: false, the url of module "${name}"`,
          module.url,
          ', such as import.meta.url',
        )
      : undefined;
    return { url, name, module };
  });
}

function readUrl(what: string, value: unknown, hint: string): string {
  if (value instanceof URL) return value.href;
  if (typeof value !== 'string' || value === '') throw invalidArgument(what, `a URL or a path${hint}`, value);
  return /^(file|data):/.test(value) && URL.canParse(value) ? value : pathToFileURL(value).href;
}
