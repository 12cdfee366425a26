import { defineProperty } from './properties.js';

export type ErrorCode =
  | 'ERR_INVALID_ARGUMENT'
  | 'ERR_OUT_OF_MEMORY'
  | 'ERR_INVALID_POINTER'
  | 'ERR_CORRUPTION'
  | 'ERR_POOL_DESTROYED'
  | 'ERR_LEASE_RELEASED'
  | 'ERR_READ_ONLY'
  | 'ERR_ASYNC_CLEANUP'
  | 'ERR_UNKNOWN_TASK'
  | 'ERR_NOT_CLONEABLE'
  | 'ERR_QUEUE_FULL'
  | 'ERR_TASK_TIMEOUT'
  | 'ERR_WORKER_INIT'
  | 'ERR_WORKER_DIED'
  | 'ERR_ZONE_BUSY'
  | 'ERR_CLOSED'
  | 'ERR_UNSUPPORTED';

/** An error raised by cyclepool itself. Match on `code`: messages may change. */
export class CyclepoolError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  static {
    defineProperty(CyclepoolError.prototype, 'name', 'CyclepoolError', true);
  }
}

export function corruption(finding: string): CyclepoolError {
  return new CyclepoolError(
    'ERR_CORRUPTION',
    `The heap is corrupt: ${finding}. Look for a write outside an allocation; a heap in debug mode helps to find it.`,
  );
}

/** Any value, as an error message should show it. Never throws. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.prototype.toString.call(value);
}

/** The message of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  const message = (thrown as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? message : show(thrown);
}
