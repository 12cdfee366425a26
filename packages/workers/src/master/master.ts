import type { Pool, PoolOptions } from '@cyclepool/core';
import { PRINT, summary, THREAD_BOUND } from '@cyclepool/core/internal';
import type { Passports } from '../codec/passports.js';
import { presentContext, withoutContext } from '../context.js';
import { BORROW, BROADCAST, RUN, STREAM } from '../protocol/messages.js';
import type { Zone } from '../zones/api.js';
import { lateDeclaration } from '../zones/names.js';
import type { Master } from './api.js';
import { Call, type CallSettings, dropOutcome, type Receiver } from './dispatch/call.js';
import { type CallOptions, readCall } from './dispatch/call-options.js';
import { TeamCall } from './dispatch/team-call.js';
import { loadPiscina } from './lifecycle/piscina-thread.js';
import { Supervisor } from './lifecycle/supervisor.js';
import type { WorkerGroup } from './lifecycle/worker-group.js';
import { type Lease, OpenLease } from './memory/lease.js';
import type { Metrics } from './metrics/meter.js';
import type { WorkerSnapshot, WorkerStats } from './metrics/worker-gauge.js';
import { type Plan, type ReloadOptions, readReloadOptions, type Settings } from './options.js';
import { Failure } from './results/failure.js';
import { ResultIterator, type Source } from './results/iterator.js';
import { checkIterable, MapSource } from './results/map.js';
import { StreamSource } from './results/stream.js';

/** Checks what users pass, and turns it into calls. api.ts documents the methods. */
class RunningMaster implements Record<Exclude<keyof Master, `$${string}`>, unknown> {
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
    const checked = readCall(task, options, 'call');
    const { keepAlive, inputs, meter } = this.#supervisor;
    const passports: Passports = new Map();
    const pins = inputs.pinEach([input], passports);
    const submit = (receiver: Receiver, settle: (outcome: unknown) => void): Call => {
      const call = new Call(STREAM, task, input, settle, meter);
      call.pins = pins[0]?.splice(0);
      return this.#submit(call, { ...checked, passports }, receiver);
    };
    const open = (wake: () => void): Source => new StreamSource(submit, wake, keepAlive);
    return new ResultIterator('stream', task, open, checked?.signal, pins);
  }

  map(
    task: string,
    inputs: Iterable<unknown> | AsyncIterable<unknown>,
    options: { signal?: AbortSignal } = {},
  ): AsyncIterableIterator<unknown> {
    const signal = readCall(task, options, 'map')?.signal;
    checkIterable(inputs);
    const supervisor = this.#supervisor;
    const passports: Passports = new Map();
    // Any other iterable may be endless, or give its inputs only once.
    const pins =
      Array.isArray(inputs) || inputs instanceof Set ? supervisor.inputs.pinEach(inputs, passports) : [];
    const request = { task, inputs, signal, inContext: presentContext(), pins, passports };
    return new ResultIterator('map', task, (wake) => new MapSource(supervisor, request, wake), signal, pins);
  }

  async broadcast(task: string, input?: unknown, options?: CallOptions): Promise<unknown[]> {
    const { group } = this.#supervisor;
    const slots = group.usableSlots();
    const checked = readCall(task, options, 'broadcast');
    const outcomes = await this.#callEach(group, slots, task, input, checked, undefined);
    const failure = outcomes.find((outcome) => outcome instanceof Failure);
    if (failure !== undefined) throw rejection(failure, outcomes);
    const results = new Array<unknown>(group.slots.length);
    for (const [i, slot] of slots.entries()) results[slot] = outcomes[i];
    return results;
  }

  parallel(task: string, input?: unknown, options: CallOptions = {}): Promise<unknown[]> {
    return this.#callTeam(task, input, options, false);
  }

  async borrowParallel(task: string, input?: unknown, options: CallOptions = {}): Promise<Lease<unknown[]>> {
    const leases = (await this.#callTeam(task, input, options, true)) as Lease<unknown>[];
    return new OpenLease(
      leases.map(({ value }) => value),
      () => {
        for (const lease of leases) lease.release();
      },
    );
  }

  createPool(options?: PoolOptions): Pool {
    return this.#supervisor.createPool(options);
  }

  zone(name: string, options?: unknown): Zone {
    if (options !== undefined) throw lateDeclaration(name);
    return this.#supervisor.zones.open(name);
  }

  stats(): WorkerStats[] {
    return this.#supervisor.stats();
  }

  inspect(): WorkerSnapshot[] {
    return this.#supervisor.inspect();
  }

  metrics(): Metrics {
    return this.#supervisor.metrics();
  }

  async reload(options: ReloadOptions = {}): Promise<void> {
    const changes = readReloadOptions(options, this.#supervisor.settings.threads);
    try {
      await this.#supervisor.reload(changes, presentContext());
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

  get [THREAD_BOUND](): string {
    return 'Master';
  }

  [PRINT](): object {
    const { state, plan, settings } = this.#supervisor;
    const modules = plan.modules.map(({ name, url }) => name ?? url);
    return summary('Master', { state, workers: plan.workers, concurrency: settings.concurrency, modules });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.quit();
  }

  async #callTeam(task: string, input: unknown, options: CallOptions, lends: boolean): Promise<unknown[]> {
    const { group } = this.#supervisor;
    const team = new TeamCall(group.usableSlots(), lends);
    const checked = readCall(task, options, 'parallel');
    const outcomes = await this.#callEach(group, team.slots, task, input, checked, team);
    const failure = outcomes[team.culprit ?? 0];
    if (failure instanceof Failure) throw rejection(failure, outcomes);
    return outcomes;
  }

  /** Gives the outcome in each slot. It waits for all: after the first failure, others may still be reading the input. */
  #callEach(
    group: WorkerGroup,
    slots: readonly number[],
    task: string,
    input: unknown,
    options: CallOptions | undefined,
    team: TeamCall | undefined,
  ): Promise<unknown[]> {
    return new Promise((resolve) => {
      const outcomes = new Array<unknown>(slots.length).fill(undefined);
      let left = slots.length;
      const calls = slots.map((_, i) => {
        const settle = (outcome: unknown): void => {
          outcomes[i] = outcome;
          if (--left > 0) return;
          team?.end();
          resolve(outcomes);
        };
        return new Call(BROADCAST, task, input, settle, this.#supervisor.meter);
      });
      team?.members.push(...calls);
      try {
        if (options !== undefined) for (const call of calls) call.apply(options, undefined, team);
        group.broadcast(slots, calls);
      } catch (reason) {
        for (const call of calls) call.fail(new Failure(reason, 'untouched'));
      }
    });
  }

  #call<T>(
    kind: typeof RUN | typeof BORROW,
    task: string,
    input: unknown,
    options: CallOptions | undefined,
  ): Promise<T> {
    let checked: CallOptions | undefined;
    try {
      checked = readCall(task, options, 'call');
    } catch (error) {
      return Promise.reject(error);
    }
    let settle: ((value: never) => void) | undefined;
    const promise = new Promise<T>((resolve) => {
      settle = resolve;
    });
    this.#submit(new Call(kind, task, input, settle, this.#supervisor.meter), checked);
    return promise;
  }

  #submit(call: Call, options: CallSettings | undefined, receiver?: Receiver): Call {
    try {
      if (options !== undefined) call.apply(options, receiver);
      this.#supervisor.group.submit(call);
    } catch (error) {
      // Its stack has the caller already, unless it is a signal's reason.
      call.fail(new Failure(error, 'untouched'));
    }
    return call;
  }
}

/** What to throw. Nobody will get the other outcomes. */
function rejection(failure: Failure, outcomes: readonly unknown[]): unknown {
  outcomes.forEach(dropOutcome);
  return failure.forCaller();
}

/** Starts the first generation. */
export function runMaster(settings: Settings, plan: Plan): Promise<RunningMaster> {
  const inContext = presentContext();
  return withoutContext(async () => {
    // Only without threads does the master need the worker's code.
    const startThread = settings.threads
      ? loadPiscina(settings)
      : (await import('./lifecycle/inline-thread.js')).startInline;
    const supervisor = new Supervisor(startThread, settings, plan);
    try {
      await supervisor.reload({}, inContext);
    } catch (error) {
      await supervisor.stop();
      throw Failure.ofStart(error).forCaller();
    }
    return new RunningMaster(supervisor);
  });
}
