import { checkType, readOptions } from '@cyclepool/core/internal';
import { checkTransfer } from '../../codec/transfer.js';
import { presentContext } from '../../context.js';
import type { Untyped } from '../../protocol/module.js';
import { checkTimeout } from '../options.js';
import { checkSignal } from './abort-signal.js';

export interface CallOptions {
  /** Aborts the call, which then rejects with the signal's reason once its task has ended. */
  signal?: AbortSignal;
  /** Aborts the call with ERR_TASK_TIMEOUT after this many milliseconds, time in the queue included. */
  timeout?: number;
  /** The buffers, ports and streams of the input that are moved, and not copied. */
  transfer?: readonly object[];
  /** Gets what the task passes to `task.progress`: in order, and all before the call settles. */
  onProgress?: (value: Untyped) => void;
}

const KEYS = {
  call: ['signal', 'timeout', 'transfer', 'onProgress'],
  broadcast: ['signal', 'timeout'],
  parallel: ['signal', 'timeout', 'onProgress'],
  map: ['signal'],
};

/** Checks a call's arguments. The options that it returns have `onProgress` bound to the caller's context. */
export function readCall(
  task: string,
  options: CallOptions | undefined,
  sort: keyof typeof KEYS,
): CallOptions | undefined {
  checkType('The task name', task, 'string');
  if (options === undefined) return undefined;
  const { signal, timeout, transfer, onProgress } = readOptions(
    `the ${sort} options`,
    options,
    KEYS[sort],
    KEYS.call,
  );
  checkSignal(signal);
  if (timeout !== undefined) checkTimeout('timeout', timeout);
  if (transfer !== undefined) checkTransfer('transfer', transfer);
  if (onProgress === undefined) return { signal, timeout, transfer, onProgress };
  checkType('onProgress', onProgress, 'function');
  const inContext = presentContext();
  return { signal, timeout, transfer, onProgress: (value) => inContext(() => onProgress(value)) };
}
