import { messageOf } from '@cyclepool/core/internal';
import { dropFrames } from '../codec/errors.js';
import { withoutContext } from '../context.js';
import { wallTime } from '../real-time.js';
import type { Activity, Observation } from '../trace/events.js';
import { type StepTracer, UNTRACED } from '../trace/step-tracer.js';
import type { Subject, Tracer } from './tracer.js';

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

/** One that drains finishes its calls, and takes no new ones. One that is exiting runs its exit hooks, or is being terminated. */
type EndingDetail =
  | { type: 'generation-draining' | 'worker-draining' | 'worker-exiting'; reason: ExitReason }
  /** What `worker-exit` will say, as soon as it is known. */
  | { type: 'worker-failed'; reason: ExitReason; error: Error; time: number };

/** What the diagnostics channel is told. */
export type TraceMessage = Subject & { time: number; masterId: number } & (
    | EventDetail
    | EndingDetail
    | Observation
    | ({ type: 'activity' } & Activity)
  );

/**
 * Tells `onEvent` and the diagnostics channel what happens in one generation. Without `onEvent`, failures become
 * process warnings.
 */
export class Reporter {
  readonly tracer: Tracer | undefined;
  /** For the master's hooks and cleanups. */
  readonly steps: StepTracer;
  readonly #listener: ((event: MasterEvent) => void) | undefined;
  readonly #generation: number;

  constructor(
    listener: ((event: MasterEvent) => void) | undefined,
    tracer: Tracer | undefined,
    generation: number,
  ) {
    this.tracer = tracer;
    this.steps = tracer?.stepsOf(generation) ?? UNTRACED;
    this.#listener = listener;
    this.#generation = generation;
  }

  emit(detail: EventDetail, workerId?: number): void {
    const listener = this.#listener;
    if (detail.type === 'error' || detail.type === 'worker-exit') dropFrames(detail.error);
    this.trace(detail, { workerId });
    if (listener === undefined) {
      if (detail.type === 'error') process.emitWarning(detail.error);
      return;
    }
    const event = { ...detail, time: wallTime(), generation: this.#generation };
    // In a microtask, so that a listener which calls the master never finds it halfway through a change.
    withoutContext(() =>
      Promise.resolve(event)
        .then(listener)
        .catch((error) => process.emitWarning(failureIn('onEvent', error))),
    );
  }

  /** Tells only the diagnostics channel. */
  trace(detail: EventDetail | EndingDetail | Observation, { slot, workerId }: Subject = {}): void {
    this.tracer?.publish(detail, { generation: this.#generation, slot, workerId });
  }

  /** Reports what user code threw, where no call can carry it. */
  failure(where: string, cause: unknown, slot?: number, workerId?: number): void {
    this.emit({ type: 'error', slot, error: failureIn(where, cause) }, workerId);
  }
}

export function failureIn(where: string, cause: unknown): Error {
  return new Error(`Error in ${where}: ${messageOf(cause)}`, { cause });
}
