// One scenario: a program, run under one schedule, from the master's start to the checks after its end.

import { Ambush } from './ambush.js';
import { checkDeadlines } from './checks/exits.js';
import { checkCallsOver, checkHeapsEmpty, checkMasterOver } from './checks/leftovers.js';
import { checkMapsFed } from './checks/limits.js';
import { checkCounts, checkGauges, checkStats } from './checks/metrics.js';
import { checkPlacesFreed } from './checks/places.js';
import { checkKeepAlive } from './checks/process.js';
import { checkStarts } from './checks/slots.js';
import { checkArraysLeft } from './checks/team-arrays.js';
import { checkWaits } from './checks/waits.js';
import { Duties } from './duties.js';
import { mayRest, sum } from './facts.js';
import { Ledger } from './ledger.js';
import { Memory } from './memory.js';
import { Ports } from './ports.js';
import { Process } from './process.js';
import { LONG, Scheduler } from './scheduler.js';
import { Thread } from './thread.js';
import { WorkerThread } from './worker-thread.js';

const OPTIONS = { heapSize: 2 ** 16, startTimeout: 3 * LONG };
/** Longer than any timer. */
const FOR_EVER = 100 * LONG;

export class World {
  workers = [];
  ports = new Ports();
  ledger = new Ledger(this);
  duties = new Duties(this);
  ambush = new Ambush(this);
  process = new Process(this);
  postsToFail = 0;
  startsToFail = 0;
  startsToHang = 0;
  /** Each lets a hook go on that hangs. */
  onEnding = [];
  /** From then on nothing is held up any more. */
  isEnding = false;
  #user;
  /** What the program does after some more steps. */
  #later = [];
  /** It yields for each step, and hears whether any thread could take one. */
  #script;
  #hasStepped = true;

  constructor(realms, { options, hooks, commands }, seed) {
    this.realms = realms;
    this.options = { ...OPTIONS, ...options };
    this.hooks = hooks;
    /** The `workers` of each generation. */
    this.sizes = [options.workers];
    this.scheduler = new Scheduler(seed);
    this.memory = new Memory(this.scheduler);
    this.master = new Thread(this);
    const mayMap = commands.some(({ command }) => command === 'map');
    this.mapTasks = Array.from({ length: mayMap ? 2 * commands.length : 0 }, (_, id) => `map ${id}`);
    this.#user = new this.master.realm.exports.User(this.master);
    this.#script = this.#play(commands);
  }

  startWorker(listener) {
    const worker = new WorkerThread(this, listener);
    this.workers.push(worker);
    return worker;
  }

  after(steps, action) {
    this.#later.push({ at: this.scheduler.steps + steps, action });
  }

  run() {
    while (this.advance());
    this.ledger.check(!this.scheduler.isEndless, 'The threads never come to rest.');
    if (this.ledger.faults.length > 0) this.realms.discard(this.master.realm);
  }

  /** False once the scenario is over. A task that blocks its thread calls this from within its step. */
  advance() {
    const isOver = this.ledger.faults.length > 0 || this.scheduler.isEndless;
    if (isOver || this.#script.next(this.#hasStepped).done) return false;
    this.#hasStepped = true;
    if (this.#later.length > 0) {
      const due = this.#later.filter(({ at }) => at <= this.scheduler.steps);
      this.#later = this.#later.filter((each) => !due.includes(each));
      for (const { action } of due) this.#act(action);
    }
    const hasStepped = this.scheduler.step();
    // A timer may have let a thread go that is blocked within its step.
    this.#hasStepped = hasStepped || this.workers.some(({ spinner, isHeld }) => spinner && !isHeld);
    return true;
  }

  #act(action) {
    this.master.post('program', action);
  }

  *#play(commands) {
    this.#act(() => void this.#user.start(this.options));
    yield* this.#runUntil(LONG);
    const groups = [];
    for (const command of commands) {
      if (command.after === 'nothing' && groups.length > 0) groups.at(-1).push(command);
      else groups.push([command]);
    }
    for (const group of groups) {
      const { after } = group[0];
      const obey = () => {
        for (const command of group) this.#obey(command);
      };
      if (after === 'bell') {
        this.ambush.set(obey);
        while (this.ambush.isSet && (yield));
        this.ambush.release();
      } else {
        if (typeof after === 'number') for (let left = after; left > 0 && (yield); ) left--;
        else yield* this.#runUntil(after === 'rest' ? LONG : 0);
        this.#act(obey);
      }
      // A later call would ring a worker that has missed this one.
      if (after === 'bell') yield* this.#runUntil(0);
      for (const command of group) {
        if (command.command === 'outwait') yield* this.#runUntil(FOR_EVER);
        if (command.command === 'let go' && this.options.unref) yield* this.#letProcessEnd(command.lastCall);
      }
    }
    yield* this.#runUntil(LONG);
    yield* this.#finish();
  }

  /** Until no thread can take a step, and no timer is set that is shorter than `limit`. */
  *#runUntil(limit) {
    do {
      while (yield);
      this.scheduler.observe(() => this.#checkStandstill());
    } while (this.ledger.faults.length === 0 && this.scheduler.passTime(limit));
  }

  #checkStandstill() {
    const { ledger, scheduler } = this;
    this.#user.checkLeases();
    this.duties.beginRound();
    if (this.master.isBlocked) return;
    for (const generation of ledger.generations) {
      checkWaits(this, generation);
      checkStarts(this, generation);
      checkDeadlines(this, generation);
    }
    checkPlacesFreed(this);
    checkArraysLeft(this);
    checkMapsFed(this);
    checkKeepAlive(this);
    if (this.#user.master !== undefined && scheduler.random() < 0.25)
      checkGauges(this, this.#user.master.metrics());
  }

  #obey(command) {
    const { index } = command;
    const at = (list) => list[index % list.length];
    const worker = at(this.workers.filter(({ isDead }) => !isDead));
    const call = at(this.ledger.calls.filter(({ isPending }) => isPending));
    const actions = {
      abort: () => call?.abortNow(),
      open: () => call && open(call),
      release: () => this.#user.release(index),
      block: () => worker?.block(command.milliseconds),
      unblock: () => worker?.unblock(),
      stall: () => {
        for (const { rest } of this.workers.filter(mayRest)) rest.latestEnd += command.milliseconds;
        this.master.block(command.milliseconds);
      },
      kill: () => {
        if (command.at === 'once') worker?.kill(command.operations);
        else if (worker !== undefined) worker.doom = command;
      },
      reload: () => this.#user.reload(command.workers),
      end: () => this.#user.end(command.how),
      outwait: () => {},
      'let go': () => {},
      spoil: () => {
        if (command.what === 'post') this.postsToFail = 1;
        else if (command.what === 'hang') this.startsToHang = 1;
        else this.startsToFail = { start: 1, starts: 6, 'all starts': 15 }[command.what];
      },
    };
    if (command.command in actions) actions[command.command]();
    else void this.#user.call(command);
  }

  /** The program has nothing of its own left, for now. Its listener for `beforeExit` may make one more call. */
  *#letProcessEnd(lastCall) {
    const { process, scheduler } = this;
    yield* this.#runUntil(0);
    process.letGo(lastCall && ((onDone) => this.#user.linger(lastCall, onDone)));
    while (process.isAlive ? scheduler.passTime(LONG) : process.goOn()) yield* this.#runUntil(0);
    process.isLetGo = false;
  }

  /** Lets all go on that was held up, and then nothing may be left: first of the calls, and then of the master. */
  *#finish() {
    const { ledger, scheduler } = this;
    const user = this.#user;
    const { master } = user;
    const releaseAll = () => {
      while (user.leases.length > 0) user.release(0);
    };
    yield* this.#stage(() => {
      this.isEnding = true;
      for (const worker of this.workers) worker.unblock();
      for (const action of this.onEnding) action();
      ledger.calls.forEach(open);
    });
    scheduler.observe(() => {
      checkCallsOver(this);
      const metrics = master.metrics();
      checkGauges(this, metrics);
      checkCounts(this, metrics);
      // That of a team counts on each member's worker.
      const leases = sum(user.leases, ({ call }) => call.runs.length);
      checkStats(this, master.stats(), leases);
    });
    if (scheduler.random() >= 0.3) {
      yield* this.#stage(releaseAll);
      scheduler.observe(() => checkHeapsEmpty(this, master.stats()));
    }
    if (this.options.unref) yield* this.#letProcessEnd();
    yield* this.#stage(() => this.options.unref || user.end('quit'));
    checkMasterOver(this);
    yield* this.#stage(releaseAll);
    ledger.check(master.stats().length === 0, 'A buffer is still pinned.');
  }

  #stage(action) {
    this.#act(action);
    return this.#runUntil(LONG);
  }
}

function open(call) {
  call.isOpen = true;
  for (const action of call.onOpen.splice(0)) action();
}
