// One listener for each signal, however many calls and loops share it: Node warns above ten, and searches them in turn.

import { invalidArgument } from '@cyclepool/core/internal';
import { Failure } from '../results/failure.js';

export interface Abortable {
  abort(failure: Failure): void;
}

const watchers = new WeakMap<AbortSignal, { targets: Set<Abortable>; listener: () => void }>();

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw invalidArgument('signal', 'an AbortSignal', signal);
  }
}

export function watchSignal(signal: AbortSignal, target: Abortable): void {
  let watcher = watchers.get(signal);
  if (watcher === undefined) {
    const targets = new Set<Abortable>();
    const listener = (): void => {
      const failure = new Failure(signal.reason, 'untouched');
      // Newest first, or a worker whose task has ended could begin one that is about to be aborted too.
      for (const each of [...targets].reverse()) each.abort(failure);
    };
    watcher = { targets, listener };
    watchers.set(signal, watcher);
    signal.addEventListener('abort', listener);
  }
  watcher.targets.add(target);
}

export function unwatchSignal(signal: AbortSignal, target: Abortable): void {
  const watcher = watchers.get(signal);
  if (!watcher?.targets.delete(target) || watcher.targets.size > 0) return;
  signal.removeEventListener('abort', watcher.listener);
  watchers.delete(signal);
}
