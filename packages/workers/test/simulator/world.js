// One scenario: a program, run under one schedule, from the master's start to the checks after its end.

import { checkWaiting, watchDispatchers } from './dispatch-checks.js';
import { checkKeepAlive, checkShrunk } from './idle-checks.js';
import { Ledger } from './ledger.js';
import { Memory } from './memory.js';
import { Ports } from './ports.js';
import { LONG, Scheduler } from './scheduler.js';
import { Thread } from './thread.js';
import { WorkerThread } from './worker-thread.js';

const OPTIONS = { heapSize: 2 ** 16, killTimeout: 2 * LONG, startTimeout: 3 * LONG };
/** Longer than any timer. */
const FOR_EVER = 100 * LONG;

export class World {
  workers = [];
  ports = new Ports();
  ledger = new Ledger(this);
  postsToFail = 0;
  startsToFail = 0;
  /** From then on nothing is held up any more. */
  isEnding = false;
  #commands;
  #user;
  /** What the program does after some more steps. */
  #later = [];

  constructor(realms, { options, commands }, seed) {
    this.realms = realms;
    this.options = { ...OPTIONS, ...options };
    this.#commands = commands;
    this.scheduler = new Scheduler(seed);
    this.memory = new Memory(this.scheduler);
    this.master = new Thread(this);
    const maps = commands.filter(({ command }) => command === 'map');
    this.mapTasks = Array.from({ length: 2 * maps.length }, (_, index) => `map ${index}`);
    watchDispatchers(this.master.realm);
    this.#user = new this.master.realm.exports.User(this.master);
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
    this.#act(() => void this.#user.start(this.options));
    this.#runUntil(LONG);
    const groups = [];
    for (const command of this.#commands) {
      if (command.after === 'nothing' && groups.length > 0) groups.at(-1).push(command);
      else groups.push([command]);
    }
    for (const group of groups) {
      const { after } = group[0];
      if (typeof after === 'number') for (let left = after; left > 0 && this.#step(); ) left--;
      else this.#runUntil(after === 'rest' ? LONG : 0);
      this.#act(() => {
        for (const command of group) this.#obey(command);
      });
      if (group.some(({ command }) => command === 'outwait')) this.#runUntil(FOR_EVER);
    }
    this.#runUntil(LONG);
    this.#finish();
    this.ledger.check(!this.scheduler.isEndless, 'The threads never come to rest.');
  }

  #act(action) {
    this.master.post('program', action);
  }

  #step() {
    const due = this.#later.filter(({ at }) => at <= this.scheduler.steps);
    this.#later = this.#later.filter((each) => !due.includes(each));
    for (const { action } of due) this.#act(action);
    return this.scheduler.step();
  }

  /** Until no thread can take a step, and no timer is set that is shorter than `limit`. */
  #runUntil(limit) {
    const { scheduler } = this;
    do {
      while (this.#step());
      if (this.ledger.faults.length > 0 || scheduler.isEndless) return;
      this.#user.checkLeases();
      const isAtRest = !scheduler.timers.some(({ delay }) => delay < LONG);
      if (this.master.isBlocked) continue;
      scheduler.observe(() => checkWaiting(this, isAtRest));
      checkKeepAlive(this);
      if (isAtRest) checkShrunk(this);
    } while (scheduler.passTime(limit));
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
      stall: () => this.master.block(command.milliseconds),
      kill: () => worker?.kill(command.operations),
      reload: () => this.#user.reload(command.workers),
      end: () => this.#user.end(command.how),
      outwait: () => {},
      'let go': () => this.#letProcessEnd(),
      spoil: () => {
        if (command.what === 'post') this.postsToFail = 1;
        else this.startsToFail = command.what === 'start' ? 1 : 6;
      },
    };
    if (command.command in actions) actions[command.command]();
    else void this.#user.call(command);
  }

  /** The program has nothing of its own left, for now. */
  #letProcessEnd() {
    if (this.ports.keepAlive) return;
    this.ledger.noteEnd('quit');
    this.master.emit('beforeExit');
  }

  /** Lets all go on that was held up, and then nothing may be left: first of the calls, and then of the master. */
  #finish() {
    const { ledger } = this;
    const user = this.#user;
    const stage = (action, check) => {
      if (ledger.faults.length > 0) return;
      this.#act(action);
      this.#runUntil(LONG);
      if (ledger.faults.length === 0) this.scheduler.observe(check);
    };
    const letGo = () => {
      this.isEnding = true;
      for (const worker of this.workers) worker.unblock();
      ledger.calls.forEach(open);
    };
    const releaseAll = () => {
      while (user.leases.length > 0) user.release(0);
    };
    const isQuitFirst = this.scheduler.random() < 0.3;
    stage(letGo, () => this.#checkCallsOver());
    if (!isQuitFirst) stage(releaseAll, () => this.#checkHeapsEmpty());
    stage(
      () => (this.options.unref ? this.#letProcessEnd() : user.end('quit')),
      () => this.#checkMasterOver(),
    );
    stage(releaseAll, () => ledger.check(user.master.stats().length === 0, 'A buffer is still pinned.'));
  }

  #checkCallsOver() {
    const { ledger } = this;
    for (const { id, isPending } of ledger.calls) ledger.check(!isPending, `Call ${id} never settles.`);
    for (const { call, thread, cleanups } of ledger.runs) {
      const isKilled = thread.isDead && thread.exitCode === undefined;
      ledger.check(cleanups === 1 || isKilled, `A cleanup of call ${call.id} never ran.`);
    }
    const { queued, running } = this.#user.master.metrics();
    ledger.check(queued + running === 0, 'The metrics still count a call.');
    for (const generation of ledger.generations)
      ledger.check(!generation?.dispatcher.queue.hasTicketsOut, 'A ticket is left over.');
    ledger.check(
      this.ports.all.every(({ isClosed, hasListener }) => isClosed || hasListener),
      'A port is left open.',
    );
  }

  #checkHeapsEmpty() {
    for (const { state, heap } of this.#user.master.stats()) {
      const used = this.workers.find(({ usedAtStart }) => usedAtStart !== undefined).usedAtStart;
      this.ledger.check(state === 'ready', `A worker is still ${state}.`);
      this.ledger.check(heap.used === used, 'A worker has kept the memory of a call.');
    }
  }

  #checkMasterOver() {
    const { ledger } = this;
    for (const { name, isPending } of ledger.promises) ledger.check(!isPending, `A ${name} never ends.`);
    ledger.check(
      this.workers.every(({ isDead }) => isDead),
      'A thread has outlived its master.',
    );
    ledger.check(
      !this.ports.keepAlive && !this.scheduler.timers.some(({ handle }) => handle?.isRefed),
      'A port or a timer keeps the process alive.',
    );
    ledger.check(this.master.listeners.length === 0, 'A listener of the process is left over.');
    ledger.check(this.memory.waiters.length === 0, 'A sleep is left over, and keeps its buffer.');
    for (const { thread, steps } of ledger.lives) {
      const isKilled = thread.isDead && thread.exitCode === undefined;
      const hasWorked = ledger.tasksBegunOn(thread) > 0;
      const permitted = [
        'exitProcess,cleanup',
        ...(isKilled || !hasWorked ? ['cleanup'] : []),
        ...(isKilled ? ['exitProcess', ''] : []),
      ];
      ledger.check(permitted.includes(steps.join()), `A cycle has ended with "${steps}".`);
    }
  }
}

function open(call) {
  call.isOpen = true;
  for (const action of call.onOpen.splice(0)) action();
}
