import { CyclepoolError } from '@cyclepool/core';
import { checkKeys, checkType, invalidArgument } from '@cyclepool/core/internal';
import { checkTimeout, startTimer } from './options.js';

export interface CallOptions {
  /** Aborts the call, which then rejects with the signal's reason once its task has ended. */
  signal?: AbortSignal;
  /** Aborts the call with ERR_TASK_TIMEOUT after this many milliseconds, time in the queue included. */
  timeout?: number;
}

/** Whoever has a call at the moment: a queue or a worker. */
export interface CallHolder {
  /** The call was aborted. The holder settles it when nothing can touch its input any more. */
  withdraw(call: Call): void;
}

/** One listener for each signal, however many calls share it: Node warns above ten, and searches them in turn. */
const watchers = new WeakMap<AbortSignal, { calls: Set<Call>; listener: () => void }>();

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw invalidArgument('signal', 'an AbortSignal', signal);
  }
}

/** A request from its making to its settling. A 'batch' resolves with the whole Reply, a 'borrow' with a Lease. */
export class Call {
  readonly task: string;
  readonly input: unknown;
  readonly mode: 'run' | 'borrow' | 'batch' | 'broadcast';
  readonly #resolve: (value: unknown) => void;
  readonly #reject: (error: unknown) => void;
  holder: CallHolder | undefined = undefined;
  /** Set once the call is aborted. It then rejects with this reason, whatever its task does. */
  abortion: { reason: unknown } | undefined = undefined;
  /** Its number on the worker that it was last sent to. */
  id = 0;
  /** How many workers it was sent to. More than one only if they died before beginning it. */
  attempts = 0;
  /** Its neighbours in a queue. */
  earlier: Call | undefined = undefined;
  later: Call | undefined = undefined;
  #signal: AbortSignal | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    task: string,
    input: unknown,
    mode: Call['mode'],
    resolve: (value: never) => void,
    reject: (error: unknown) => void,
  ) {
    checkType('The task name', task, 'string');
    this.task = task;
    this.input = input;
    this.mode = mode;
    this.#resolve = resolve as (value: unknown) => void;
    this.#reject = reject;
  }

  /** Throws if the options are bad, or the signal has fired already. */
  watch(options: CallOptions): void {
    checkKeys('the call options', options, ['signal', 'timeout']);
    const { signal, timeout } = options;
    checkSignal(signal);
    if (timeout !== undefined) checkTimeout('timeout', timeout);
    if (signal?.aborted) throw signal.reason;
    if (signal !== undefined) this.#listenTo(signal);
    if (timeout === undefined) return;
    this.#timer = startTimer(timeout, () => {
      const message = `Task "${this.task}" did not end within its timeout of ${timeout} ms. Allow more time, or give it less work.`;
      this.abort(new CyclepoolError('ERR_TASK_TIMEOUT', message));
    });
  }

  abort(reason: unknown): void {
    if (this.abortion !== undefined) return;
    this.abortion = { reason };
    this.holder?.withdraw(this);
  }

  succeed(value: unknown): void {
    this.#unwatch();
    this.#resolve(value);
  }

  fail(error?: unknown): void {
    this.#unwatch();
    this.#reject(this.abortion === undefined ? error : this.abortion.reason);
  }

  #listenTo(signal: AbortSignal): void {
    this.#signal = signal;
    let watcher = watchers.get(signal);
    if (watcher === undefined) {
      const calls = new Set<Call>();
      const listener = (): void => {
        for (const call of calls) call.abort(signal.reason);
      };
      watcher = { calls, listener };
      watchers.set(signal, watcher);
      signal.addEventListener('abort', listener);
    }
    watcher.calls.add(this);
  }

  #unwatch(): void {
    this.holder = undefined;
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    const signal = this.#signal;
    const watcher = signal === undefined ? undefined : watchers.get(signal);
    if (signal === undefined || !watcher?.calls.delete(this) || watcher.calls.size > 0) return;
    signal.removeEventListener('abort', watcher.listener);
    watchers.delete(signal);
  }
}
