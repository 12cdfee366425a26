// What has happened in a scenario, checked against the manual's promises as it happens.

import { checkOrder } from './dispatch-checks.js';

export class Ledger {
  faults = [];
  /** What has happened, for the report of a failure. */
  story = [];
  calls = [];
  maps = [];
  /** Each task that has begun. */
  runs = [];
  /** Each cycle pool, of a worker or of a generation in the master. */
  lives = [];
  /** Those of reloads and quits. */
  promises = [];
  /** The product's own records of calls, batches and broadcasts: see dispatch-checks.js. */
  requests = [];
  generations = [];
  hasGivenUp = false;
  hasPostFailed = false;
  hasMasterExited = false;
  #world;
  #ends = new Set();

  constructor(world) {
    this.#world = world;
  }

  fault(message) {
    this.faults.push(message);
    this.tell(message);
  }

  tell(text) {
    this.story.push({ time: this.#world.scheduler.now, text });
  }

  check(holds, message) {
    if (!holds) this.fault(message);
  }

  addCall(command) {
    const call = {
      ...command,
      ...(command.command === 'parallel' && { progress: 0, arrivals: [], ranks: new Set() }),
      isForAll: command.command === 'broadcast' || command.command === 'parallel',
      id: this.calls.length,
      madeAt: this.#world.scheduler.now,
      isLate: this.isEnding,
      isPending: true,
      isAborted: false,
      isOpen: this.#world.isEnding,
      isPaused: false,
      hasLeft: false,
      /** Whether a worker has died that had begun it. */
      isLost: false,
      onOpen: [],
      printing: [],
      progressHeard: 0,
    };
    this.calls.push(call);
    this.tell(`call ${call.id} is made: ${call.command}`);
    return call;
  }

  /** Returns what to call when it settles. */
  addPromise(name) {
    const promise = { name, isPending: true };
    this.promises.push(promise);
    return () => (promise.isPending = false);
  }

  noteAbort(call) {
    if (!call.isPending) return;
    call.isAborted = true;
    this.tell(`call ${call.id} is cancelled`);
  }

  get isEnding() {
    return this.#ends.size > 0;
  }

  noteEnd(how) {
    this.#ends.add(how);
  }

  noteEvent({ type, reason, generation, slot }) {
    this.tell(
      `${type} of generation ${generation}${slot === undefined ? '' : `, slot ${slot}`} ${reason ?? ''}`,
    );
    if (type === 'slot-given-up') {
      this.hasGivenUp = true;
      this.generations[generation].givenUp.add(slot);
    }
    this.hasMasterExited ||= type === 'master-exit';
    this.check(
      reason !== 'idle' || slot >= this.#world.options.minWorkers,
      `Worker ${slot} should have stayed.`,
    );
    const isSlow = (call) => call.waits === 'deaf' || call.waits === 'busy' || call.waits === 'gate';
    if (reason === 'terminated') {
      const hasCause = this.#world.workers.some(({ wasBlocked }) => wasBlocked) || this.calls.some(isSlow);
      this.check(hasCause, `Worker ${slot} was terminated, though nothing was stuck.`);
    }
  }

  beginLife(thread) {
    const life = { thread, steps: [] };
    this.lives.push(life);
    return life;
  }

  begin(call, item, thread) {
    const key = call.isForAll ? thread.setup.slot : item;
    const run = { call, key, thread, cleanups: 0 };
    if (thread.isDead) return run;
    const { generation, slot, maxTasks } = thread.setup;
    const isAgain = this.runs.some((other) => other.call === call && other.key === key);
    this.check(!isAgain, `A task of call ${call.id} has begun twice.`);
    this.check(call.isPending, `A task of call ${call.id} has begun after it settled.`);
    if (!call.isForAll) {
      const isInSlot = ({ setup, isDead }) =>
        setup.generation === generation && setup.slot === slot && !isDead;
      const counts = (other) =>
        this.callsRunningOn(other).filter(({ command }) => command !== 'stream' || other === thread).length;
      // A stream that retires its worker makes room for a replacement, even before it has begun.
      const rivals = call.command === 'stream' ? [thread] : this.#world.workers.filter(isInSlot);
      const running = rivals.reduce((sum, other) => sum + counts(other), 0);
      this.check(running < this.#world.options.concurrency, 'A slot runs more calls than its concurrency.');
      this.check(this.tasksBegunOn(thread) < maxTasks, 'A worker has passed its limit of tasks.');
    }
    this.tell(`call ${call.id} begins on ${thread.name}`);
    this.#world.scheduler.observe(() => checkOrder(this, call, thread));
    this.runs.push(run);
    return run;
  }

  noteMember(call, { rank, size }, { setup }) {
    call.teamSize ??= size;
    const isComplete = size === setup.workers || (size < setup.workers && this.hasGivenUp);
    const isPlaced = isComplete && size === call.teamSize && rank < size && !call.ranks.has(rank);
    this.check(isPlaced, `Team ${call.id} has a wrong rank or size.`);
    call.ranks.add(rank);
    const isRival = ({ call: other, thread, cleanups }) =>
      other !== call &&
      other.command === 'parallel' &&
      thread.setup.generation === setup.generation &&
      !(cleanups > 0 || thread.isDead);
    this.check(!this.runs.some(isRival), `Team ${call.id} runs beside another.`);
  }

  cleanUp(run) {
    if (!run.thread.isDead) this.check(++run.cleanups === 1, `A cleanup of call ${run.call.id} ran twice.`);
  }

  tasksBegunOn(thread) {
    return this.runs.filter((run) => run.thread === thread).length;
  }

  hasRetired(thread) {
    return this.tasksBegunOn(thread) >= thread.setup.maxTasks || thread.memory > thread.setup.maxMemory;
  }

  callsRunningOn(thread) {
    const isRunning = (run) => run.thread === thread && run.cleanups === 0 && !run.call.isForAll;
    return this.runs.filter(isRunning).map(({ call }) => call);
  }

  noteDeath(thread) {
    this.tell(`${thread.name} ends with code ${thread.exitCode}`);
    for (const { request, call, generation } of this.requests) {
      const { tickets } = generation.dispatcher.queue;
      const isHeld = generation.dispatcher.queue.callWith(request.ticket) === request;
      if (generation.number !== thread.setup.generation || !isHeld) continue;
      if (tickets.claimer(request.ticket) !== thread.setup.id) continue;
      const hasMoved = request.extras?.transfer !== undefined;
      if (tickets.hasBegun(request.ticket) || hasMoved || request.deaths >= 4) call.isLost = true;
    }
  }

  resolve(call) {
    const { id, command } = call;
    if (!call.hasLeft && !(command === 'map' && call.count === 0)) {
      const hasProgress = command !== 'map' && !call.isForAll;
      this.check(!call.isAborted, `Call ${id} has resolved after its abort.`);
      this.check(!hasProgress || call.progressHeard === call.progress, `Call ${id} has lost progress.`);
      this.check(call.ends !== 'throws', `Call ${id} has lost its error.`);
      this.check(
        call.printing.every(({ isDead }) => isDead),
        `Call ${id} has settled before its output.`,
      );
    }
    this.#settle(call);
  }

  reject(call, error) {
    const isPermitted = this.#permits(call, error);
    this.check(isPermitted, `Call ${call.id} has rejected with ${error?.code} ${error?.message ?? error}`);
    this.#settle(call);
  }

  #permits(call, error) {
    const { options, scheduler } = this.#world;
    switch (error?.code ?? error) {
      case `aborted ${call.id}`:
        return call.isAborted;
      case `thrown by ${call.id}`:
        return call.ends === 'throws';
      case 'ERR_TASK_TIMEOUT':
        return scheduler.now >= call.madeAt + call.timeout;
      case 'ERR_WORKER_DIED':
        return call.isLost;
      case 'ERR_WORKER_INIT':
        return this.hasGivenUp;
      case 'ERR_QUEUE_FULL':
        if (call.command === 'parallel') return /already runs/.test(error.message);
        return options.maxQueue !== Infinity && call.command !== 'map' && !call.isForAll;
      case 'ERR_NOT_CLONEABLE':
        return this.hasPostFailed;
      case 'ERR_CLOSED':
        if (/nothing was reading it/.test(error.message)) return call.reader === 'pauses';
        if (call.isLate || this.#ends.has('stop') || (call.command === 'map' && this.isEnding)) return true;
        return scheduler.now >= call.madeAt + options.shutdownTimeout;
      default:
        return false;
    }
  }

  #settle(call) {
    call.isPending = false;
    this.tell(`call ${call.id} settles`);
    const isRunning = (run) => run.call === call && run.cleanups === 0 && !run.thread.isDead;
    this.check(!this.runs.some(isRunning), `Call ${call.id} has settled while its task runs.`);
  }
}
