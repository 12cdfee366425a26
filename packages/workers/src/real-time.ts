// The clock and the timers that calls depend on. A test may fake the usual ones, even before it imports this package.

/// <reference lib="es2024.sharedmemory" />

import { requireBuiltin } from '@cyclepool/core/internal';
import { IS_NODE, threads } from './builtins.js';

export type Cancel = () => void;

const { performance }: typeof import('node:perf_hooks') = requireBuiltin('node:perf_hooks');
const timers: typeof import('node:timers') = { ...requireBuiltin('node:timers') };
/** A stub lies on the object, and leaves its class alone. */
const readClock: () => number = (Object.getPrototypeOf(performance).now ?? performance.now).bind(performance);

/** Added to `performance.now()`, it gives a time that all threads agree on. Only Node's threads share their origin. */
export const CLOCK_OFFSET: number = IS_NODE ? 0 : performance.timeOrigin;
const CLOCK_ORIGIN = performance.timeOrigin - CLOCK_OFFSET;
export const clock: { now(): number } = { now: IS_NODE ? readClock : () => readClock() + CLOCK_OFFSET };

/** Milliseconds since 1970, with a fraction. */
export const wallTime = (): number => CLOCK_ORIGIN + clock.now();

const ARE_TIMERS_FAKE = IS_NODE && !doTimersReachTheLoop();

function doTimersReachTheLoop(): boolean {
  const before = process.getActiveResourcesInfo().length;
  const timeout = timers.setTimeout(() => {}, 1);
  const immediate = timers.setImmediate(() => {});
  const added = process.getActiveResourcesInfo().length - before;
  timers.clearTimeout(timeout);
  timers.clearImmediate(immediate);
  return added === 2;
}

/** It does not keep the thread alive. */
export function after(milliseconds: number, callback: () => void): Cancel {
  if (!ARE_TIMERS_FAKE) {
    const timeout = timers.setTimeout(callback, milliseconds).unref();
    return () => timers.clearTimeout(timeout);
  }
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const wait = Atomics.waitAsync(cell, 0, 0, Math.max(milliseconds, 1));
  void Promise.resolve(wait.value).then(() => cell[0] === 0 && callback());
  return () => {
    cell[0] = 1;
    Atomics.notify(cell, 0);
  };
}

/** Calls back once the event loop has looked for messages and I/O. Until then it keeps the thread alive. */
export function nextTurn(callback: (nothing?: undefined) => void): Cancel {
  if (!ARE_TIMERS_FAKE) {
    const immediate = timers.setImmediate(callback);
    return () => timers.clearImmediate(immediate);
  }
  const { port1 } = new threads.MessageChannel();
  let isCancelled = false;
  port1.once('close', () => isCancelled || callback()).close();
  return () => {
    isCancelled = true;
  };
}
