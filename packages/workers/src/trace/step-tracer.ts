import type { Pool } from '@cyclepool/core';
import { isThenable, messageOf, wrapCleanups } from '@cyclepool/core/internal';
import type { Module } from '../protocol/module.js';
import { wallTime } from '../real-time.js';
import type { Hook, Observation, Step } from './events.js';
import type { HeapWatcher } from './heap-watcher.js';

/** Of a pool and its children, the first so many that run are traced. */
const MAX_CLEANUPS = 100;
const MAX_SOURCE_LENGTH = 80;

let lastStepId = 0;

/** Runs the steps of a start or an exit, and says when each begins and ends. */
export interface StepTracer {
  run<T>(step: Step, action: () => T): T;
  /** For a pool that is about to be destroyed. */
  watchCleanups(pool: Pool): void;
}

export const UNTRACED: StepTracer = { run: (_, action) => action(), watchCleanups() {} };

export function traceSteps(heap: HeapWatcher, send: (observation: Observation) => void): StepTracer {
  const wrappers = new WeakSet<object>();

  function run<T>(step: Step, action: () => T): T {
    const stepId = ++lastStepId;
    const succeed = <Result>(result: Result): Result => {
      send({ type: 'step-end', time: wallTime(), stepId });
      heap.onStepEnd();
      return result;
    };
    const fail = (error: unknown): never => {
      send({ type: 'step-end', time: wallTime(), stepId, failure: messageOf(error) });
      throw error;
    };
    send({ type: 'step-start', time: wallTime(), stepId, ...step });
    let result: T;
    try {
      result = action();
    } catch (error) {
      return fail(error);
    }
    return isThenable(result) ? (Promise.resolve(result).then(succeed, fail) as T) : succeed(result);
  }

  const watchCleanups = (root: Pool): void =>
    wrapCleanups(root, MAX_CLEANUPS, (handler, pool, number) => {
      // `process.exit` may come in the middle of an orderly exit.
      if (wrappers.has(handler)) return handler;
      const wrapper: typeof handler = (data) =>
        run({ kind: 'cleanup', name: nameOf(handler), pool, number }, () => handler(data));
      wrappers.add(wrapper);
      return wrapper;
    });

  return { run, watchCleanups };
}

/** A hook that the module lacks is no step. */
export function runHook<T>(tracer: StepTracer, module: Module, kind: Hook, call: () => T): T {
  return module[kind] === undefined ? call() : tracer.run({ kind, name: module.name }, call);
}

/** Most handlers are arrow functions with no name, and their text says what they do. */
function nameOf(handler: (data: number) => unknown): string {
  if (typeof handler.name === 'string' && handler.name !== '') return handler.name;
  const source = Function.prototype.toString.call(handler).replace(/\s+/g, ' ');
  return source.length > MAX_SOURCE_LENGTH ? `${source.slice(0, MAX_SOURCE_LENGTH - 1)}…` : source;
}
