import { sizeOf } from './embed.js';
import { isExitStep, type Lane, type Thrown, type TimedStep, type Trace } from './model.js';
import type { Entry } from './pipe.js';
import { chooseLanesToOmit, thinSamples } from './thinning.js';

/** At the first size the lanes are cut down to the second, of which the samples get the third. */
const [MAX_BYTES, TRIMMED_BYTES, SAMPLE_BYTES] = [4_500_000, 3_500_000, 2_500_000];
/** For one lane. */
const [MAX_STEPS, MAX_ERRORS] = [250, 20];

type EventEntry = Exclude<Entry, { sample: unknown } | { stepId: number }> & { thrown?: Thrown };

/** Turns the probe's entries into lanes, and keeps them small enough for a page, however long the program runs. */
export class Recording {
  readonly #origin: number;
  /** By thread, master, and then generation or worker. */
  readonly #lanes = new Map<string, Lane>();
  /** By thread, master, worker and id. */
  readonly #openSteps = new Map<string, TimedStep>();
  #masters = 0;
  #now = 0;
  /** No less than the lanes' size. */
  #bytes = 0;
  #limit = MAX_BYTES;
  #omittedLanes = 0;
  #isThinned = false;

  /** `origin` is in milliseconds since 1970. */
  constructor(origin: number) {
    this.#origin = origin;
  }

  add(entry: Entry, thread: number): void {
    const time = this.#since(entry.time);
    const master = `${thread} ${entry.masterId}`;
    this.#now = Math.max(this.#now, time);
    const lane = this.#laneOf(entry, master, time);
    if (lane === undefined) return;
    // A step or a time takes fewer bytes in the page than its entry does.
    this.#bytes += sizeOf('sample' in entry ? { time, sample: entry.sample } : entry);
    if (entry.type === 'heap') lane.heaps.push({ time, ...entry.sample });
    else if (entry.type === 'activity') lane.activity.push([time, ...entry.sample]);
    else if (entry.type === 'step-start' || entry.type === 'step-end')
      this.#addStep(entry, lane, master, time);
    else this.#addEvent(entry, lane, time);
    if (this.#bytes > this.#limit) this.#trim();
  }

  finish(command: string, outcome: string, end: number): Trace {
    const lanes = [...this.#lanes.values()].sort(
      (a, b) =>
        a.master - b.master ||
        (a.generation ?? 0) - (b.generation ?? 0) ||
        (a.slot ?? -1) - (b.slot ?? -1) ||
        a.start - b.start,
    );
    // A worker's own snapshots arrive later than those that the master takes.
    for (const { heaps } of lanes) heaps.sort((a, b) => a.time - b.time);
    const duration = Math.max(this.#since(end), this.#now);
    return {
      command,
      outcome,
      duration,
      lanes,
      omittedLanes: this.#omittedLanes,
      isThinned: this.#isThinned,
    };
  }

  #since(time: number): number {
    return Math.max(Math.round((time - this.#origin) * 1000) / 1000, 0);
  }

  /** Undefined if it has been left out. */
  #laneOf({ type, generation, slot, workerId }: Entry, master: string, start: number): Lane | undefined {
    const open = (key: string, head: Pick<Lane, 'kind' | 'master' | 'generation' | 'slot'>): Lane => {
      const lane = { ...head, start, steps: [], errors: [], omitted: 0, activity: [], heaps: [] };
      this.#lanes.set(key, lane);
      this.#bytes += sizeOf(lane);
      return lane;
    };
    const own = this.#lanes.get(master) ?? open(master, { kind: 'master', master: ++this.#masters });
    if (generation === undefined || type === 'master-exit') return own;
    const key = `${master} ${workerId === undefined ? `g${generation}` : workerId}`;
    if (type === 'generation-start') return open(key, { kind: 'generation', master: own.master, generation });
    if (type !== 'worker-start') return this.#lanes.get(key);
    const lane = open(key, { kind: 'worker', master: own.master, generation, slot });
    lane.draining = this.#lanes.get(`${master} g${generation}`)?.draining;
    return lane;
  }

  #addStep(
    entry: Entry & { type: 'step-start' | 'step-end' },
    lane: Lane,
    master: string,
    time: number,
  ): void {
    const key = `${master} ${entry.workerId} ${entry.stepId}`;
    if (entry.type === 'step-end') {
      Object.assign(this.#openSteps.get(key) ?? {}, { end: time, failure: entry.failure });
      this.#openSteps.delete(key);
      return;
    }
    const { kind, name } = entry;
    if (isExitStep(entry)) lane.exiting = Math.min(lane.exiting ?? time, time);
    if (kind === 'cleanup') lane.omitted += entry.skipped;
    if (lane.steps.length >= MAX_STEPS) {
      lane.omitted++;
      return;
    }
    const step: TimedStep =
      kind === 'cleanup'
        ? { kind, name, pool: entry.pool, number: entry.number, skipped: entry.skipped, start: time }
        : { kind, name, start: time };
    lane.steps.push(step);
    this.#openSteps.set(key, step);
  }

  #addEvent(entry: EventEntry, lane: Lane, time: number): void {
    const { type, error, thrown } = entry;
    if ('reason' in entry) lane.reason = entry.reason;
    if (type === 'worker-ready' || type === 'generation-ready') {
      lane.ready = time;
    } else if (type === 'worker-draining') {
      lane.draining ??= time;
    } else if (type === 'worker-exiting') {
      lane.exiting ??= time;
      // The failure came first, and so caused the exit. After `process.exit` the master learns of it only when the hooks have run.
      if (lane.failure !== undefined)
        lane.failure.time = lane.exiting = Math.min(lane.failure.time, lane.exiting);
    } else if (type === 'worker-failed') {
      lane.failure = { time, message: String(error), thrown };
    } else if (type === 'generation-draining') {
      for (const each of this.#lanes.values())
        if (each.master === lane.master && each.generation === lane.generation && each.end === undefined)
          each.draining ??= time;
    } else if (type === 'worker-exit' || type === 'generation-exit' || type === 'master-exit') {
      Object.assign(lane, { end: time, error });
      // The program may have an older copy of the package, which tells of a failure only now.
      if (error !== undefined) lane.failure ??= { time: lane.exiting ?? time, message: error, thrown };
      if (type === 'generation-exit' && lane.ready === undefined) lane.reason = 'start-failed';
    } else if (type === 'error') {
      if (lane.errors.length < MAX_ERRORS) lane.errors.push({ time, message: String(error), thrown });
      else lane.omitted++;
    }
  }

  #trim(): void {
    const lanes = [...this.#lanes.values()];
    if (sizeOf(lanes) > TRIMMED_BYTES) {
      this.#isThinned = true;
      thinSamples(lanes, this.#now, SAMPLE_BYTES);
    }
    const omitted = new Set(chooseLanesToOmit(lanes, this.#now, sizeOf(lanes) - TRIMMED_BYTES));
    for (const [key, lane] of this.#lanes) if (omitted.has(lane)) this.#lanes.delete(key);
    this.#omittedLanes += omitted.size;
    this.#bytes = sizeOf([...this.#lanes.values()]);
    // Thousands of living workers may not fit at all.
    this.#limit = Math.max(MAX_BYTES, this.#bytes + MAX_BYTES - TRIMMED_BYTES);
  }
}
