import type { Pool } from '@cyclepool/core';
import { isThenable, messageOf, wrapCleanups } from '@cyclepool/core/internal';
import type { Module } from '../protocol/module.js';
import { wallTime } from '../real-time.js';
import type { Hook, Observation, Step } from './events.js';
import type { HeapWatcher } from './heap-watcher.js';

/** Of a pool and its children, so many are traced at each end. The oldest, which run last, are often the modules' own. */
const CLEANUPS_AT_EACH_END = 50;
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

  function watchCleanups(root: Pool): void {
    let [count, index, untraced] = [0, 0, 0];
    wrapCleanups(root, (handler) => {
      count++;
      return handler;
    });
    wrapCleanups(root, (handler, pool, number) => {
      const isWanted = ++index <= CLEANUPS_AT_EACH_END || index > count - CLEANUPS_AT_EACH_END;
      // `process.exit` may come in the middle of an orderly exit.
      if (wrappers.has(handler)) return handler;
      if (!isWanted) {
        untraced++;
        return handler;
      }
      const step: Step = { kind: 'cleanup', name: nameOf(handler), pool, number, skipped: untraced };
      const wrapper: typeof handler = (data) => run(step, () => handler(data));
      untraced = 0;
      wrappers.add(wrapper);
      return wrapper;
    });
  }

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
