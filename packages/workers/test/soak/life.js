// One master, from its start to the checks after its end.

import { mkdtempSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startMaster } from 'cyclepool';
import { collectAlarms, createAlarms } from './alarms.js';
import { Caller, describe } from './caller.js';
import { Copier } from './copier.js';
import { Judge, MAX_BROADCASTS } from './judge.js';
import { createMarks } from './marks.js';
import { Passer } from './passer.js';
import { Passes } from './passes.js';
import { createReuse } from './reuse.js';
import { Shelf } from './shelf.js';
import { HEAP_SIZE, placeOf } from './sizes.js';
import { StaleWrites } from './stale-writes.js';
import { isForAll } from './tally.js';
import { Workload } from './workload.js';

const CUES = 2 ** 13;
/** The memory of `wasm: true` has 62 places for heaps of HEAP_SIZE. Leases may pin so many, so that no start lacks room. */
const MAX_PINNED_HEAPS = 32;
const TEAM_POOLS = ['team', 'team.collect'];
/** Nothing tells when a worker has heard of a release. So its heap is looked at up to so often, 10 ms apart. */
const LOOKS = 500;

/** What a master's events have told. */
class Log {
  /** The events that tell of deaths and errors. */
  mishaps = [];
  idleExits = 0;
  onWorkerExit = () => {};
  exited;
  staleWrites;
  #onExit = () => {};

  constructor(world) {
    this.staleWrites = new StaleWrites(world);
    this.exited = new Promise((resolve) => {
      this.#onExit = resolve;
    });
  }

  onEvent = (event) => {
    if ('error' in event && event.error !== undefined && !this.staleWrites.take(event))
      this.mishaps.push(event);
    if (event.type === 'worker-exit' && event.reason === 'idle') this.idleExits++;
    if (event.type === 'worker-exit') this.onWorkerExit();
    if (event.type === 'master-exit') this.#onExit();
  };
}

export class Life {
  world;
  settings;
  config;
  master;
  judge;
  log;
  passer;
  #shelf;
  #caller;
  #workload;
  #broadcasts = 0;

  /** It has numbers for the tasks of about so many calls. */
  static async start(world, given, calls, tally, passes = new Passes()) {
    const settings = world.isDebug ? { ...given, debug: true } : given;
    const log = new Log(world);
    const config = {
      folder: mkdtempSync(join(world.folder, 'life-')),
      marks: createMarks(2 * calls + 50_000),
      alarms: createAlarms(),
      /** Shared, and never written. Task `n` notifies the word at `n` mod the length. */
      cues: new Int32Array(new SharedArrayBuffer(4 * CUES)),
      hasKernel: settings.wasm === true,
      isDebug: settings.debug === true,
      staleWrites: log.staleWrites.bytes,
      reuse: createReuse(),
      teamCases: world.teamTally.teamCases,
    };
    const master = await startMaster({
      ...settings,
      modules: [new URL('./module.js', import.meta.url)],
      heapSize: HEAP_SIZE,
      config,
      onEvent: log.onEvent,
    });
    return new Life(world, settings, config, master, log, tally, passes);
  }

  constructor(world, settings, config, master, log, tally, passes) {
    this.world = world;
    this.settings = settings;
    this.config = config;
    this.master = master;
    this.judge = new Judge(config.marks, world.findings, tally, settings.maxQueue !== undefined);
    this.#shelf = new Shelf(world.findings);
    this.passer = new Passer(this, this.#shelf, passes);
    const copier = new Copier(this);
    this.#caller = new Caller(master, world.findings, this.#shelf, copier);
    this.#workload = new Workload(world.dice, config, settings.workers, () => copier.createPool());
    this.log = log;
    if (settings.wasm) log.onWorkerExit = () => this.#makeRoom();
  }

  /** Makes one call of the mix, and checks it. */
  async call(mix, isBulky = false) {
    const { world } = this;
    let kind = world.dice.pick(mix.kinds);
    if (isForAll(kind) && this.#broadcasts === MAX_BROADCASTS) kind = 'run';
    const call = this.#workload.plan(kind, mix, isBulky);
    if (world.dice.below(100) < mix.passes) this.passer.addTo(call);
    const onOutcome = this.config.isDebug ? this.log.staleWrites.addTo(call) : undefined;
    if (call.orders[0].parting === 'dies') this.judge.expectDeath(this.settings.concurrency, false);
    if (mix.isLarge) this.passer.largeCalls.add(call);
    if (isForAll(kind)) this.#broadcasts++;
    world.inFlight.add(call);
    const outcome = await this.#caller.make(call);
    world.inFlight.delete(call);
    this.passer.largeCalls.delete(call);
    if (isForAll(kind)) this.#broadcasts--;
    world.headway++;
    this.judge.judge(call, outcome);
    onOutcome?.(call, outcome);
    world.wasmTally.add(this.settings.wasm, call, outcome);
    world.tableTally.add(call, outcome);
    collectAlarms(this.config.alarms, world.findings);
  }

  /** Has member 0 of a coming team end in this way, unless one is waiting for that already. */
  addParting(how) {
    const { partings } = this.#workload;
    if (!partings.includes(how)) partings.push(how);
  }

  #makeRoom() {
    const pinned = this.master.stats().filter(({ state }) => state === 'exited');
    if (pinned.length > MAX_PINNED_HEAPS) this.#shelf.release(0);
  }

  /** Keeps `lanes` calls in flight, for as long as `goesOn` says so before each. */
  async drive(mix, lanes, goesOn) {
    const lane = async () => {
      while (!this.world.findings.areEnough && goesOn()) await this.call(mix);
    };
    await Promise.all(Array.from({ length: lanes }, lane));
  }

  /** Reads the heaps while their owners change them. */
  inspect() {
    for (const snapshot of this.master.inspect()) {
      const blocks = snapshot.pools.flatMap((pool) => pool.blocks);
      const start = this.settings.wasm && blocks.length > 0 ? placeOf(blocks[0].address) : 0;
      if (
        blocks.some(
          ({ address, size, used }) => used > size || address < start || address + size > start + HEAP_SIZE,
        )
      )
        this.world.findings.add('traces wrong', 'a block out of bounds', snapshot);
    }
  }

  /** For when no call is in flight. Releases all leases, after which nothing may be pinned. */
  #releaseLeases() {
    this.#shelf.release(0);
    for (const worker of this.master.stats())
      if (worker.leases > 0 || worker.state === 'exited') this.world.findings.add('leases left', worker);
  }

  /** The same, while the master lives. Then no team's memory may be left in any heap. */
  async checkEmpty() {
    this.#releaseLeases();
    const left = () =>
      this.master.inspect().flatMap(({ pools }) => pools.filter(({ name }) => TEAM_POOLS.includes(name)));
    for (let looks = 1; looks < LOOKS && left().length > 0; looks++) await sleep(10);
    const { length } = left();
    if (length > 0) this.world.findings.add('team arrays left', `${length} pools`);
    if (this.config.isDebug) await this.#checkSites();
  }

  /** Nor may any heap name a task's allocation among its sites. */
  async #checkSites() {
    let left = [];
    for (let looks = 0; looks === 0 || (looks < LOOKS && left.length > 0); looks++) {
      if (looks > 0) await sleep(10);
      const asking = this.master.broadcast('sitesLeft').then((sites) => {
        left = sites.flat();
      });
      await this.judge.judgeFault(asking, 'success', this.settings.workers);
    }
    if (left.length > 0) this.world.findings.add('sites left', left);
  }

  async reload() {
    await this.master.reload().catch((error) => {
      if (this.judge.closing === undefined || error.code !== 'ERR_CLOSED')
        this.world.findings.add('errors wrong', 'a reload', error);
    });
  }

  /**
   * Ends the master amid `work`, and checks what both leave behind. `how` is 'quit', 'stop' or 'by itself', as a
   * master with `unref` ends when the soak has nothing else to do.
   */
  async end(how, work) {
    const { master, judge, log } = this;
    const { findings } = this.world;
    if (how !== 'by itself') judge.closing = how;
    await Promise.all([how === 'by itself' ? log.exited : master[how](), work]);
    this.world.headway++;
    this.#releaseLeases();
    collectAlarms(this.config.alarms, findings);
    judge.judgeMarks();
    log.staleWrites.judge();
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
export function reportHang({ inFlight, findings }) {
  for (const call of inFlight) findings.add('calls unsettled', describe(call));
  if (inFlight.size === 0) findings.add('calls unsettled', 'a start, a fault, a reload, a quit or a stop');
}
