import type { Pool, PoolOptions } from '@cyclepool/core';
import { checkKeys, checkType } from '@cyclepool/core/internal';
import { BORROW, BROADCAST, RUN } from '../protocol/messages.js';
import { checkSignal } from './abort-signal.js';
import type { Master } from './api.js';
import { Call, type CallOptions } from './call.js';
import { Failure } from './failure.js';
import type { Lease } from './lease.js';
import { checkIterable, mapInBatches } from './map.js';
import { MapResults } from './map-results.js';
import { type Plan, type ReloadOptions, readReloadOptions, type Settings } from './options.js';
import { Supervisor } from './supervisor.js';
import { loadThreadKit } from './thread.js';
import type { WorkerStats } from './worker.js';

/** Checks what users pass, and turns it into calls. api.ts documents the methods. */
class RunningMaster implements Record<keyof Master, unknown> {
  readonly #supervisor: Supervisor;

  constructor(supervisor: Supervisor) {
    this.#supervisor = supervisor;
  }

  run(task: string, input?: unknown, options?: CallOptions): Promise<unknown> {
    return this.#call(RUN, task, input, options);
  }

  borrow(task: string, input?: unknown, options?: CallOptions): Promise<Lease<unknown>> {
    return this.#call(BORROW, task, input, options);
  }

  map(
    task: string,
    inputs: Iterable<unknown> | AsyncIterable<unknown>,
    options: { signal?: AbortSignal } = {},
  ): AsyncIterableIterator<unknown> {
    checkType('The task name', task, 'string');
    checkIterable(inputs);
    checkKeys('the map options', options, ['signal']);
    checkSignal(options.signal);
    const supervisor = this.#supervisor;
    const host = {
      masterHeap: supervisor.heap,
      submit: (call: Call) => supervisor.crew.submit(call),
      workers: () => supervisor.workers,
    };
    return new MapResults(mapInBatches(host, task, inputs, options.signal), options.signal);
  }

  async broadcast(task: string, input?: unknown): Promise<unknown[]> {
    const { crew } = this.#supervisor;
    crew.checkStaffed();
    checkType('The task name', task, 'string');
    const results = new Array<unknown>(crew.slots.length);
    const staffed = crew.slots.filter((slot) => slot.failure === undefined);
    // It waits for all: after the first failure, other workers may still be reading the input.
    await new Promise<void>((resolve) => {
      let left = staffed.length;
      for (const slot of staffed) {
        const settle = (outcome: unknown): void => {
          results[slot.index] = outcome;
          if (--left === 0) resolve();
        };
        crew.submitTo(slot, new Call(BROADCAST, task, input, settle));
      }
    });
    const failure = results.find((outcome) => outcome instanceof Failure);
    if (failure !== undefined) throw failure.forCaller();
    return results;
  }

  createPool(options?: PoolOptions): Pool {
    return this.#supervisor.createPool(options);
  }

  stats(): WorkerStats[] {
    return this.#supervisor.stats();
  }

  async reload(options: ReloadOptions = {}): Promise<void> {
    const changes = readReloadOptions(options);
    try {
      await this.#supervisor.reload(changes);
    } catch (error) {
      throw Failure.ofStart(error).forCaller();
    }
  }

  quit(): Promise<void> {
    return this.#supervisor.quit();
  }

  stop(): Promise<void> {
    return this.#supervisor.stop();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.quit();
  }

  #call<T>(
    kind: typeof RUN | typeof BORROW,
    task: string,
    input: unknown,
    options: CallOptions | undefined,
  ): Promise<T> {
    return new Promise((resolve) => {
      const call = new Call(kind, task, input, resolve);
      try {
        if (options !== undefined) call.watch(options);
        this.#supervisor.crew.submit(call);
      } catch (error) {
        // Its stack has the caller already, unless it is a signal's reason.
        call.fail(new Failure(error, 'untouched'));
      }
    });
  }
}

/** Starts the first generation. */
export async function runMaster(settings: Settings, plan: Plan): Promise<RunningMaster> {
  const supervisor = new Supervisor(loadThreadKit(), settings, plan);
  try {
    await supervisor.reload({});
  } catch (error) {
    await supervisor.stop();
    throw Failure.ofStart(error).forCaller();
  }
  return new RunningMaster(supervisor);
}
