// One master, from its start to the checks after its end.

import { mkdtempSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Master, type MasterEvent, type MasterOptions, startMaster } from 'cyclepool';
import { Caller, describe } from './caller.js';
import type { Dice } from './dice.js';
import type { Findings } from './findings.js';
import { Judge, MAX_BROADCASTS } from './judge.js';
import { createMarks } from './marks.js';
import type soak from './module.js';
import type { Config } from './module.js';
import { HEAP_SIZE } from './sizes.js';
import { isForAll, type Tally } from './tally.js';
import type { Threads } from './threads.js';
import { type Mix, type PlannedCall, Workload } from './workload.js';

const CUES = 2 ** 13;

/** What all lives share. */
export interface World {
  readonly dice: Dice;
  readonly findings: Findings;
  readonly threads: Threads;
  /** For the tasks' files. */
  readonly folder: string;
  readonly inFlight: Set<PlannedCall>;
  /** Goes up with each call that settles and each master that ends. */
  headway: number;
}

export type Settings = { workers: number; concurrency: number } & Pick<
  MasterOptions,
  | 'debug'
  | 'idleTimeout'
  | 'keepBuffers'
  | 'killTimeout'
  | 'maxQueue'
  | 'maxTasksPerWorker'
  | 'minWorkers'
  | 'threads'
  | 'unref'
>;
/** A master with `unref` ends by itself when the soak has nothing else to do. */
export type Ending = 'quit' | 'stop' | 'by itself';

/** What a master's events have told. */
class Log {
  /** The events that tell of deaths and errors. */
  readonly mishaps: MasterEvent[] = [];
  idleExits = 0;
  readonly exited: Promise<void>;
  #onExit = (): void => {};

  constructor() {
    this.exited = new Promise((resolve) => {
      this.#onExit = resolve;
    });
  }

  readonly onEvent = (event: MasterEvent): void => {
    if ('error' in event && event.error !== undefined) this.mishaps.push(event);
    if (event.type === 'worker-exit' && event.reason === 'idle') this.idleExits++;
    if (event.type === 'master-exit') this.#onExit();
  };
}

export class Life {
  readonly world: World;
  readonly settings: Settings;
  readonly config: Config;
  readonly master: Master<typeof soak>;
  readonly judge: Judge;
  readonly log: Log;
  readonly #caller: Caller;
  readonly #workload: Workload;
  #broadcasts = 0;

  /** It has numbers for the tasks of about so many calls. */
  static async start(world: World, settings: Settings, calls: number, tally: Tally): Promise<Life> {
    const config: Config = {
      folder: mkdtempSync(join(world.folder, 'life-')),
      marks: createMarks(2 * calls + 50_000),
      cues: new Int32Array(new SharedArrayBuffer(4 * CUES)),
    };
    const log = new Log();
    const master = await startMaster<typeof soak>({
      ...settings,
      modules: [new URL('./module.js', import.meta.url)],
      heapSize: HEAP_SIZE,
      config,
      onEvent: log.onEvent,
    });
    return new Life(world, settings, config, master, log, tally);
  }

  private constructor(
    world: World,
    settings: Settings,
    config: Config,
    master: Master<typeof soak>,
    log: Log,
    tally: Tally,
  ) {
    this.world = world;
    this.settings = settings;
    this.config = config;
    this.master = master;
    this.judge = new Judge(config.marks, world.findings, tally, settings.maxQueue !== undefined);
    this.#caller = new Caller(master, world.findings);
    this.#workload = new Workload(world.dice, config, settings.workers);
    this.log = log;
  }

  /** Makes one call of the mix, and checks it. */
  async call(mix: Mix, isBulky = false): Promise<void> {
    const { world } = this;
    let kind = world.dice.pick(mix.kinds);
    if (isForAll(kind) && this.#broadcasts === MAX_BROADCASTS) kind = 'run';
    const call = this.#workload.plan(kind, mix, isBulky);
    if (isForAll(kind)) this.#broadcasts++;
    world.inFlight.add(call);
    const outcome = await this.#caller.make(call);
    world.inFlight.delete(call);
    if (isForAll(kind)) this.#broadcasts--;
    world.headway++;
    this.judge.judge(call, outcome);
  }

  /** Keeps `lanes` calls in flight, for as long as `goesOn` says so before each. */
  async drive(mix: Mix, lanes: number, goesOn: () => boolean): Promise<void> {
    const lane = async (): Promise<void> => {
      while (!this.world.findings.areEnough && goesOn()) await this.call(mix);
    };
    await Promise.all(Array.from({ length: lanes }, lane));
  }

  /** Reads the heaps while their owners change them. */
  inspect(): void {
    for (const snapshot of this.master.inspect()) {
      const blocks = snapshot.pools.flatMap((pool) => pool.blocks);
      if (blocks.some(({ address, size, used }) => used > size || address + size > HEAP_SIZE))
        this.world.findings.add('traces wrong', 'a block out of bounds', snapshot);
    }
  }

  async reload(): Promise<void> {
    await this.master.reload().catch((error) => {
      if (this.judge.closing === undefined || error.code !== 'ERR_CLOSED')
        this.world.findings.add('errors wrong', 'a reload', error);
    });
  }

  /** Ends the master amid `work`, and checks what both leave behind. */
  async end(how: Ending, work?: Promise<unknown>): Promise<void> {
    const { master, judge, log } = this;
    const { findings } = this.world;
    if (how !== 'by itself') judge.closing = how;
    await Promise.all([how === 'by itself' ? log.exited : master[how](), work]);
    this.world.headway++;
    this.#caller.releaseLeases(0);
    judge.judgeMarks();
    judge.judgeMetrics(master.metrics());
    for (const file of readdirSync(this.config.folder)) findings.add('files leaked', file);
    for (const worker of master.stats()) findings.add('workers left', worker);
    for (const id of this.world.threads.keys()) findings.add('workers left', `thread ${id}`);
    const deaths = log.mishaps.filter(({ type }) => type === 'worker-exit');
    for (const death of deaths.slice(judge.plannedDeaths)) findings.add('deaths unplanned', death);
    if (judge.plannedDeaths === 0)
      for (const event of log.mishaps) if (event.type === 'error') findings.add('errors wrong', event);
  }
}

/** For a soak that has come to a standstill. */
export function reportHang({ inFlight, findings }: World): void {
  for (const call of inFlight) findings.add('calls unsettled', describe(call));
  if (inFlight.size === 0) findings.add('calls unsettled', 'a start, a fault, a reload, a quit or a stop');
}
