import { checkKeys, checkType } from '@cyclepool/core/internal';
import { checkTransfer } from '../../codec/transfer.js';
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

export function checkCall(task: string, options: CallOptions | undefined, sort: keyof typeof KEYS): void {
  checkType('The task name', task, 'string');
  if (options === undefined) return;
  checkKeys(`the ${sort} options`, options, KEYS[sort]);
  const { signal, timeout, transfer, onProgress } = options;
  checkSignal(signal);
  if (timeout !== undefined) checkTimeout('timeout', timeout);
  if (transfer !== undefined) checkTransfer('transfer', transfer);
  if (onProgress !== undefined) checkType('onProgress', onProgress, 'function');
}
