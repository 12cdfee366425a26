import { messageOf } from '@cyclepool/core/internal';
import { dropFrames } from '../codec/errors.js';
import { withoutContext } from '../context.js';
import { CLOCK_ORIGIN, clock } from '../real-time.js';

/** Why a worker ended. */
export type ExitReason =
  | 'quit'
  | 'stop'
  | 'reload'
  /** It passed `maxTasksPerWorker` or `maxWorkerMemory`. */
  | 'retired'
  /** It was beyond `minWorkers`, and had nothing to do for `idleTimeout`. */
  | 'idle'
  /** An uncaught error, `process.exit`, or a full JavaScript heap. */
  | 'crashed'
  /** It outlasted `killTimeout` or `abortTimeout`. */
  | 'terminated'
  | 'start-failed';

type EventDetail =
  | { type: 'generation-start' | 'generation-ready' | 'generation-exit' | 'master-exit'; slot?: undefined }
  | { type: 'worker-start' | 'worker-ready'; slot: number }
  | { type: 'worker-exit'; slot: number; reason: ExitReason; error?: Error }
  | { type: 'slot-given-up'; slot: number }
  /** A failure that rejects no call. */
  | { type: 'error'; slot?: number; error: Error };

/** What `onEvent` is told. Later releases may add types. */
export type MasterEvent = EventDetail & {
  /** Milliseconds since 1970, with a fraction. */
  time: number;
  generation: number;
};

/** Tells `onEvent` what happens in one generation. Without a listener, failures become process warnings. */
export class Reporter {
  readonly #listener: ((event: MasterEvent) => void) | undefined;
  readonly #generation: number;

  constructor(listener: ((event: MasterEvent) => void) | undefined, generation: number) {
    this.#listener = listener;
    this.#generation = generation;
  }

  emit(detail: EventDetail): void {
    const listener = this.#listener;
    if (detail.type === 'error' || detail.type === 'worker-exit') dropFrames(detail.error);
    if (listener === undefined) {
      if (detail.type === 'error') process.emitWarning(detail.error);
      return;
    }
    const event = {
      ...detail,
      time: CLOCK_ORIGIN + clock.now(),
      generation: this.#generation,
    };
    // In a microtask, so that a listener which calls the master never finds it halfway through a change.
    withoutContext(() =>
      Promise.resolve(event)
        .then(listener)
        .catch((error) => process.emitWarning(failureIn('onEvent', error))),
    );
  }

  /** Reports what user code threw, where no call can carry it. */
  failure(where: string, cause: unknown, slot?: number): void {
    this.emit({ type: 'error', slot, error: failureIn(where, cause) });
  }
}

function failureIn(where: string, cause: unknown): Error {
  return new Error(`Error in ${where}: ${messageOf(cause)}`, { cause });
}
