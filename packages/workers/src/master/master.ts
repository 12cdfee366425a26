import type { Pool, PoolOptions } from '@cyclepool/core';
import { BORROW, BROADCAST, RUN, STREAM } from '../protocol/messages.js';
import type { Zone } from '../zones/api.js';
import { lateDeclaration } from '../zones/names.js';
import type { Master } from './api.js';
import { Call } from './dispatch/call.js';
import { type CallOptions, checkCall } from './dispatch/call-options.js';
import { loadPiscina } from './lifecycle/piscina-thread.js';
import { Supervisor } from './lifecycle/supervisor.js';
import type { StartThread } from './lifecycle/thread.js';
import type { WorkerStats } from './lifecycle/worker.js';
import type { Metrics } from './metrics/meter.js';
import { type Plan, type ReloadOptions, readReloadOptions, type Settings } from './options.js';
import { Failure } from './results/failure.js';
import { Unbatched } from './results/iterator.js';
import type { Lease } from './results/lease.js';
import { checkIterable, mapInBatches } from './results/map.js';
import type { Parts } from './results/parts.js';
import { Stream } from './results/stream.js';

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

  stream(task: string, input?: unknown, options: CallOptions = {}): AsyncIterableIterator<unknown> {
    checkCall(task, options, 'call');
    const checked = { ...options };
    return new Stream(
      (parts, settle) =>
        this.#submit(new Call(STREAM, task, input, settle, this.#supervisor.meter), checked, parts),
      checked.signal,
    );
  }

  map(
    task: string,
    inputs: Iterable<unknown> | AsyncIterable<unknown>,
    options: { signal?: AbortSignal } = {},
  ): AsyncIterableIterator<unknown> {
    checkCall(task, options, 'map');
    checkIterable(inputs);
    const supervisor = this.#supervisor;
    const host = {
      rules: supervisor.rules,
      meter: supervisor.meter,
      concurrency: supervisor.settings.concurrency,
      submit: (call: Call) => supervisor.group.submit(call),
      workers: () => supervisor.workers,
    };
    return new Unbatched(mapInBatches(host, task, inputs, options.signal), options.signal);
  }

  async broadcast(task: string, input?: unknown, options?: CallOptions): Promise<unknown[]> {
    const { group, meter } = this.#supervisor;
    group.checkSlots();
    checkCall(task, options, 'broadcast');
    const results = new Array<unknown>(group.slots.length);
    const slots = group.slots.filter((slot) => slot.failure === undefined);
    // It waits for all: after the first failure, other workers may still be reading the input.
    await new Promise<void>((resolve) => {
      let left = slots.length;
      for (const slot of slots) {
        const settle = (outcome: unknown): void => {
          results[slot.index] = outcome;
          if (--left === 0) resolve();
        };
        const call = new Call(BROADCAST, task, input, settle, meter);
        try {
          if (options !== undefined) call.apply(options);
          group.submitTo(slot, call);
        } catch (reason) {
          call.fail(new Failure(reason, 'untouched'));
        }
      }
    });
    const failure = results.find((outcome) => outcome instanceof Failure);
    if (failure !== undefined) throw failure.forCaller();
    return results;
  }

  createPool(options?: PoolOptions): Pool {
    return this.#supervisor.createPool(options);
  }

  zone(name: string, options?: unknown): Zone {
    if (options !== undefined) throw lateDeclaration(name);
    return this.#supervisor.zone(name);
  }

  stats(): WorkerStats[] {
    return this.#supervisor.stats();
  }

  metrics(): Metrics {
    return this.#supervisor.metrics();
  }

  async reload(options: ReloadOptions = {}): Promise<void> {
    const changes = readReloadOptions(options, this.#supervisor.settings.threads);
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
      checkCall(task, options, 'call');
      this.#submit(new Call(kind, task, input, resolve, this.#supervisor.meter), options);
    });
  }

  #submit(call: Call, options: CallOptions | undefined, parts?: Parts): Call {
    try {
      if (options !== undefined) call.apply(options, parts);
      this.#supervisor.group.submit(call);
    } catch (error) {
      // Its stack has the caller already, unless it is a signal's reason.
      call.fail(new Failure(error, 'untouched'));
    }
    return call;
  }
}

/** Only then does the master need the worker's code. */
async function loadInline(): Promise<StartThread> {
  const { InlineThread } = await import('./lifecycle/inline-thread.js');
  return (listener) => new InlineThread(listener);
}

/** Starts the first generation. */
export async function runMaster(settings: Settings, plan: Plan): Promise<RunningMaster> {
  const supervisor = new Supervisor(
    settings.threads ? loadPiscina(settings) : await loadInline(),
    settings,
    plan,
  );
  try {
    await supervisor.reload({});
  } catch (error) {
    await supervisor.stop();
    throw Failure.ofStart(error).forCaller();
  }
  return new RunningMaster(supervisor);
}
