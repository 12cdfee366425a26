// The tunable times of calls and workers, in milliseconds. docs/limits.md states those that a program can notice.

// Waiting for work: see transport/waiter.ts and thread/stand-by.ts.
/** Long enough for the other side to wake and answer. */
export const SPIN = 0.05;
/** In a barrier. Well above what waking takes, or two members that had both slept once would never spin with success again. */
export const TEAM_SPIN = 0.25;
/** A doze has paid off if it was this short. */
export const SHORT_DOZE = 0.25;
/** Beyond the kernel's next tick. An earlier limit has it set a hardware timer, which costs what the doze saves. */
export const MAX_DOZE = 5;
/** A worker that stands by looks again after this long, and while a flood lasts after ever longer. */
export const FIRST_STAND_BY = 0.25;
export const MAX_STAND_BY = 2;
/** The flow of calls is measured over this long. In a flood it is longer, or each pause of the master would end that. */
export const FLOW_SAMPLE = 0.1;
export const FLOOD_SAMPLE = 5;

// Running.
/** After this long of calls, or of a stream's parts, timers and I/O get a turn. */
export const SLICE = 1;
/** A batch ends early past this, so that slow items spread over the workers. */
export const BATCH = 10;
/** In case the callback for a worker's output is lost, or the stream is corked meanwhile. */
export const OUTPUT_RECHECK = 50;

// Workers that are blocked.
/** One worker is woken for each call. If it is blocked, say by a timer of its own, all are woken after this long. */
export const UNCLAIMED = 20;
/** A call that is younger may just be waiting for its worker to wake. */
export const WAKING = 1;
/** How long a worker leaves a call to the one that is preferred for it. */
export const HOLD_BACK = 40;
/** How long a worker has to take a parcel. It doubles each time, in case the parcel is just slow. */
export const FETCH = 100;
/** A call that has waited this long gets a further worker. */
export const BLOCKED = 100;

// Starts and ends.
/** A slot's wait after a death, and a full worker's rest. Each doubles when it is needed again. */
export const FIRST_BACK_OFF = 50;
export const FIRST_REST = 100;
export const MAX_BACK_OFF = 5000;
/** A worker that lived this long was not in a crash loop. */
export const STABLE = 10_000;
/** A retired worker that has no calls left gets this long to exit, so that its replacement can have its heap. */
export const QUICK_EXIT = 50;
/** After `startTimeout`, how long a worker has to show that it is not blocked and can run its cleanups. */
export const SIGN_OF_LIFE = 500;
/** For the master's import of a module. A shorter `startTimeout` is meant for the workers' hooks. */
export const MIN_IMPORT = 2000;
/** A process that lives on this long after `beforeExit` has been given work by a listener. */
export const QUIET_ROUND = 1;
/** Workers retire in bunches, and a collection that is under way would miss the last one's buffers. */
export const BEFORE_COLLECTION = 200;
