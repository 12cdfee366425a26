// Calls with checked results, amid faults.
/// <reference lib="es2024.sharedmemory" />

import type { Lease, Master } from 'cyclepool';
import { seeded } from '../random.js';
import type soak from './module.js';
import { type Config, type Death, lengthFor, type Work } from './module.js';
import { type Threads, watchThreads } from './threads.js';
import { PLACE, PLACES, THREAD } from './trap.js';

const LANES = 32;
/** So many leases stay open, across whatever happens, before the oldest is checked again and released. */
const HELD_LEASES = 200;
const DEATHS: Death[] = ['exception', 'rejection', 'exit', 'late exception'];

/** Two calls in a hundred have an input that the queue cannot hold. */
function workFor(n: number): Work {
  if (n % 1000 === 51) return { n, load: new Blob([new Uint8Array(n % 1000)]) };
  if (n % 50 !== 1) return n;
  const load = n % 100 === 1 ? new Int32Array(new SharedArrayBuffer(4)) : new Int32Array(10_000);
  return { n, load: load.fill(n % 1000) };
}

export interface Plan {
  calls: number;
  faults: number;
  seed: number;
  concurrency: number;
}

export class Storm {
  /** Calls and reloads. */
  made = 0;
  settled = 0;
  wrong = 0;
  streams = 0;
  readonly faults = { crashes: 0, terminations: 0, aborts: 0, reloads: 0, traps: 0 };
  /** Where the traps had their workers terminated. */
  readonly places = new Map<string, number>();
  readonly master: Master<typeof soak>;
  readonly #plan: Plan;
  readonly #random: (bound: number) => number;
  readonly #held: { n: number; lease: Lease<Int32Array> }[] = [];
  readonly #threads: Threads;
  readonly #begun: Config['begun'];
  /** How many more calls may die with a worker: for each planned death, as many as it can be running. */
  #excuses = 0;
  /** A trap may spring between a call's beginning and its task's first line. */
  #unseenExcuses = 0;

  /** It has to see the master's threads start. */
  static async start(
    start: () => Promise<Master<typeof soak>>,
    plan: Plan,
    begun: Config['begun'],
  ): Promise<Storm> {
    const threads = watchThreads();
    return new Storm(await start(), threads, plan, begun);
  }

  private constructor(master: Master<typeof soak>, threads: Threads, plan: Plan, begun: Config['begun']) {
    this.#begun = begun;
    this.master = master;
    this.#threads = threads;
    this.#plan = plan;
    this.#random = seeded(plan.seed);
  }

  async run(onCall: (n: number) => void): Promise<void> {
    const { calls, faults } = this.#plan;
    const moments = Array.from({ length: faults }, () => this.#random(calls)).sort((a, b) => b - a);
    const pending: Promise<void>[] = [];
    let next = 0;
    const lane = async (): Promise<void> => {
      while (next < calls) {
        const n = next++;
        onCall(n);
        for (; moments.at(-1) === n; moments.pop()) pending.push(this.#fault());
        await this.#work(n);
      }
    };
    await Promise.all(Array.from({ length: LANES }, lane));
    await Promise.all(pending);
  }

  /** Checks and releases all but the newest `keep` leases. */
  releaseLeases(keep: number): void {
    for (const { n, lease } of this.#held.splice(0, this.#held.length - keep)) {
      this.#check(n, lease.value);
      lease.release();
    }
  }

  #check(n: number, result: Int32Array, value = n): void {
    if (result.length !== lengthFor(n) || result.some((each) => each !== value))
      this.#complain(`call ${n} has a wrong result`);
  }

  #complain(...what: unknown[]): void {
    if (++this.wrong <= 10) console.error(...what);
  }

  async #track<T>(call: Promise<T>): Promise<T> {
    this.made++;
    try {
      return await call;
    } finally {
      this.settled++;
    }
  }

  async #work(n: number): Promise<void> {
    const work = workFor(n);
    // Half of the large inputs are moved.
    const transfer =
      n % 200 === 151 && typeof work === 'object' && !(work.load instanceof Blob)
        ? [work.load.buffer]
        : undefined;
    try {
      if (n % 97 === 0) {
        await this.#track(this.#read(n, this.master.stream('parts', work, { transfer })));
      } else if (n % 7 === 0) {
        this.#held.push({ n, lease: await this.#track(this.master.borrow('work', work, { transfer })) });
        this.releaseLeases(HELD_LEASES);
      } else {
        const heard: number[] = [];
        const onProgress = n % 11 === 0 ? (value: number) => heard.push(value) : undefined;
        this.#check(n, await this.#track(this.master.run('work', work, { transfer, onProgress })));
        if (onProgress !== undefined && heard.join() !== String(n))
          this.#complain(`call ${n} has wrong progress`);
      }
    } catch (error) {
      // What is moved counts as begun once it has left for a worker.
      const hasBegun = this.#begun[n] > 0 || transfer !== undefined || this.#unseenExcuses-- > 0;
      if (!hasBegun || !this.#isExcused(error)) this.#complain(`call ${n} failed:`, error);
    }
    if (this.#begun[n] > 1) this.#complain(`call ${n} ran twice`);
  }

  async #read(n: number, parts: AsyncIterable<Int32Array>): Promise<void> {
    let count = 0;
    this.streams++;
    for await (const part of parts) {
      this.#check(n, part, n + count);
      if (++count > n % 20) return;
    }
    this.#complain(`stream ${n} ended early`);
  }

  #isExcused(error: unknown): boolean {
    return (error as { code?: string }).code === 'ERR_WORKER_DIED' && this.#excuses-- > 0;
  }

  async #expect(call: Promise<unknown>, expected: string): Promise<void> {
    const outcome = await this.#track(call).then(
      () => 'success',
      (error) => error,
    );
    if ((outcome.code ?? outcome) !== expected && !this.#isExcused(outcome))
      this.#complain(`expected ${expected}, got`, outcome);
  }

  async #trap(): Promise<void> {
    const cell = new Int32Array(new SharedArrayBuffer(8));
    this.#excuses += this.#plan.concurrency;
    this.#unseenExcuses++;
    const call = this.#expect(this.master.run('trap', { cell, countdown: this.#random(60) }), 'success');
    // The trap may stay set for as long as its worker has nothing to do, so the run does not wait for it.
    void Promise.resolve(Atomics.waitAsync(cell, PLACE, 0).value).then(() => {
      const place = PLACES[cell[PLACE]];
      this.places.set(place, (this.places.get(place) ?? 0) + 1);
      if (place !== 'not sprung') void this.#threads.get(cell[THREAD])?.terminate();
    });
    return call;
  }

  async #fault(): Promise<void> {
    const kind = (['crashes', 'terminations', 'aborts', 'reloads', 'traps', 'traps'] as const)[
      this.#random(6)
    ];
    this.faults[kind]++;
    if (kind === 'traps') return this.#trap();
    if (kind === 'reloads') return this.#expect(this.master.reload(), 'success');
    if (kind === 'crashes') {
      const how = DEATHS[this.#random(DEATHS.length)];
      this.#excuses += this.#plan.concurrency - (how === 'late exception' ? 0 : 1);
      return this.#expect(
        this.master.run('die', how),
        how === 'late exception' ? 'success' : 'ERR_WORKER_DIED',
      );
    }
    if (kind === 'terminations') this.#excuses += this.#plan.concurrency - 1;
    const began = new Int32Array(new SharedArrayBuffer(4));
    const controller = new AbortController();
    const whileQueued = kind === 'aborts' && this.#random(2) === 0;
    const call = this.#expect(
      this.master.run(kind === 'aborts' ? 'wait' : 'spin', began, { signal: controller.signal }),
      'aborted',
    );
    if (!whileQueued) await Promise.race([call, Atomics.waitAsync(began, 0, 0).value]);
    controller.abort('aborted');
    return call;
  }
}
