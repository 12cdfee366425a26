// What has happened in a scenario. It hands each event to the checks, which hold it against the manual's promises.

import { checkExit, checkExitOrder, checkTermination } from './checks/exits.js';
import {
  checkAdmission,
  checkProgress,
  checkReadAhead,
  checkRoom,
  checkWindow,
  noteFullHeap,
  noteRelease,
} from './checks/limits.js';
import { checkNothingHeldUp, checkOrder } from './checks/order.js';
import { checkRejection, checkResolution, noteStranded } from './checks/outcomes.js';
import { checkFreeing, checkPlace, checkRefusal, fits } from './checks/places.js';
import { checkOversizedReload, checkQuit, checkReload } from './checks/process.js';
import {
  checkGivenUp,
  checkStart,
  createSlot,
  noteRefusedStart,
  noteRoomFor,
  noteVacancy,
} from './checks/slots.js';
import { checkArraysFreed } from './checks/team-arrays.js';
import { hasBegun, heldBy, isMember, isRunning, unsettledIn } from './facts.js';
import { isBackedUp, isMarkedBegun } from './requests.js';

export class Ledger {
  faults = [];
  /** What has happened, for the report of a failure. */
  story = [];
  calls = [];
  /** Each task that has begun. */
  runs = [];
  /** Each cycle pool, of a worker or of a generation in the master. */
  lives = [];
  /** Those of reloads and quits. */
  promises = [];
  /** Oldest first. The current one takes new calls. */
  generations = [];
  current = undefined;
  /** The thread whose exit the master is dealing with. */
  exiting = undefined;
  isEndAsked = false;
  isClosed = false;
  hasMasterExited = false;
  #world;

  constructor(world) {
    this.#world = world;
  }

  get #now() {
    return this.#world.scheduler.now;
  }

  fault(message) {
    this.faults.push(message);
    this.tell(message);
  }

  tell(text) {
    this.story.push({ time: this.#now, text });
    this.#world.scheduler.noteEvent();
  }

  check(holds, message) {
    if (!holds) this.fault(message);
  }

  addCall(command) {
    const { command: kind, timeout = Infinity } = command;
    const isTeam = kind === 'parallel' || kind === 'borrowParallel';
    const call = {
      ...command,
      ...(isTeam && { progress: 0, arrivals: [], ranks: new Set() }),
      isTeam,
      isForAll: kind === 'broadcast' || isTeam,
      lends: kind === 'borrow' || kind === 'borrowParallel',
      id: this.calls.length,
      timeout: kind === 'map' ? Infinity : timeout,
      requests: [],
      runs: [],
      abortedAt: Infinity,
      /** When it was made, or its reader last got a value. */
      readAt: this.#now,
      isPending: true,
      isOpen: this.#world.isEnding,
      isPaused: false,
      /** Whether its reader was paused when the process would have ended. */
      wasUnread: false,
      hasLeft: false,
      onOpen: [],
      inputsRead: 0,
      valuesRead: 0,
      progressHeard: 0,
    };
    this.calls.push(call);
    this.tell(`call ${call.id} is made${command.isRepeat ? ' again' : ''}: ${kind}`);
    return call;
  }

  /** `submit` hands the call to the master, which takes or refuses it at once. */
  admit(call, submit) {
    call.generation = this.current;
    call.isLate = this.isClosed;
    return checkAdmission(this.#world, call, submit);
  }

  addRequest(record, call, slot) {
    const generation = this.current;
    const earlier = unsettledIn(generation);
    const teamsAhead = earlier.filter(
      (other) => other.call !== call && isMember(other) && isMember({ call }),
    );
    const request = { record, call, generation, slot, madeAt: this.#now, earlier, teamsAhead, runs: [] };
    Object.assign(request, { claimer: undefined, claims: 0, deaths: 0, isLost: false });
    this.check(!this.isClosed, `Call ${call.id} is accepted after the master's end.`);
    generation.requests = [...earlier, request];
    call.requests.push(request);
  }

  /** Returns what to call when it settles. */
  addPromise(name) {
    const promise = { name, isPending: true };
    this.promises.push(promise);
    this.tell(`a ${name} is asked for`);
    return () => (promise.isPending = false);
  }

  /** Returns what to call with its error, if any. */
  addReload(workers) {
    const world = this.#world;
    const settle = this.addPromise('reload');
    const number = fits(world, workers) ? world.sizes.push(workers) : undefined;
    return (error) => {
      settle();
      if (number === undefined) checkOversizedReload(world, error);
      else checkReload(world, this.generations[number - 1], error);
    };
  }

  noteAbort(call) {
    if (!call.isPending || call.abortedAt < Infinity) return;
    call.abortedAt = this.#now;
    this.tell(`call ${call.id} is cancelled`);
  }

  noteEnd(how) {
    this.isEndAsked = true;
    if (how !== 'stop') return;
    for (const generation of this.generations) {
      this.#stop(generation);
      for (const { call } of unsettledIn(generation)) call.isStopped = true;
    }
  }

  noteQuit() {
    if (this.isClosed) return;
    checkQuit(this.#world);
    this.isClosed = true;
    this.current.drainedAt = this.#now;
    if (this.generations.at(-1) !== this.current) this.#stop(this.generations.at(-1));
  }

  noteEvent(reporter, { type, reason, slot }) {
    const world = this.#world;
    if (type === 'generation-start') this.#addGeneration(reporter);
    const generation = this.generations.find((each) => each.reporter === reporter);
    const { number } = generation;
    this.tell(`${type} of generation ${number}${slot === undefined ? '' : `, slot ${slot}`} ${reason ?? ''}`);
    if (type === 'generation-ready') {
      if (this.current !== undefined) this.current.drainedAt = this.#now;
      this.current = generation;
      generation.isReady = true;
    }
    if (type === 'worker-ready') generation.slots[slot].threads.at(-1).readyAt = this.#now;
    if (type === 'worker-ready' || type === 'worker-start') generation.grownAt = this.#now;
    if (type === 'worker-exit') {
      this.exiting.isGone = true;
      checkExit(world, this.exiting, reason);
      noteVacancy(world, this.exiting, reason);
      if (!generation.isReady) this.#stop(generation);
    }
    if (type === 'slot-given-up') checkGivenUp(world, generation.slots[slot]);
    if (type === 'error') {
      const isAmiss = (thread) => thread.hasFailed || thread.isTerminated;
      const hasCause = generation.threads.some(isAmiss) || generation.slots[slot]?.isGivenUp;
      this.check(hasCause, 'An error is reported, though nothing has failed.');
    }
    this.hasMasterExited ||= type === 'master-exit';
  }

  noteStart(thread) {
    const generation = this.generations[thread.setup.generation - 1];
    const slot = generation.slots[thread.setup.slot];
    Object.assign(thread, { generation, slot });
    checkStart(this.#world, thread);
    if (this.#world.options.wasm) {
      checkPlace(this.#world, thread);
      thread.hasPlace = true;
    }
    generation.threads.push(thread);
    slot.threads.push(thread);
  }

  noteRefusal(reporter, index, error) {
    const generation = this.generations.find((each) => each.reporter === reporter);
    this.tell(`slot ${index} of generation ${generation.number} finds no room`);
    checkRefusal(this.#world, error);
    noteRefusedStart(this.#world, generation, generation.slots[index]);
    generation.grownAt = this.#now;
    if (!generation.isReady) this.#stop(generation);
  }

  noteRoom(offset) {
    const world = this.#world;
    const thread = world.workers.find(({ hasPlace, setup }) => hasPlace && setup.heap.offset === offset);
    this.tell(`the place of ${thread?.name} is free`);
    checkFreeing(world, thread);
    if (thread !== undefined) thread.hasPlace = false;
    noteStranded(this);
    for (const { slots } of this.generations) slots.forEach(noteRoomFor);
  }

  noteExitOrder(thread) {
    this.tell(`${thread.name} is told to exit`);
    checkExitOrder(this.#world, thread);
  }

  noteTermination(thread) {
    this.tell(`${thread.name} is terminated`);
    checkTermination(this.#world, thread);
  }

  beginLife(thread) {
    const life = { thread, steps: [] };
    this.lives.push(life);
    return life;
  }

  noteClaim(request, thread) {
    this.tell(`call ${request.call.id} is claimed by ${thread.name}`);
    checkOrder(this.#world, request, thread);
    checkRoom(this.#world, request, thread);
    request.claimer = thread;
    request.claims++;
    if (!thread.claims.includes(request)) thread.claims.push(request);
    thread.reach('claim');
  }

  begin(call, item, thread) {
    const { scheduler } = this.#world;
    const key = call.isForAll ? thread.setup.slot : item;
    const run = { call, key, thread, step: scheduler.steps, cleanups: 0, isAnswered: false, partsSent: 0 };
    if (thread.isDead) return run;
    this.tell(`call ${call.id} begins on ${thread.name}`);
    this.check(!call.runs.some((other) => other.key === key), `A task of call ${call.id} has begun twice.`);
    this.check(call.isPending, `A task of call ${call.id} has begun after it settled.`);
    const isOwn = (each) => each.call === call && !hasBegun(each) && isMarkedBegun(each);
    const first = scheduler.observe(() => thread.claims.findLast(isOwn));
    run.request = first ?? call.runs.find((other) => other.key === key - 1)?.request;
    this.check(run.request !== undefined, `A task of call ${call.id} has begun without its claim.`);
    if (run.request === undefined) thread.die();
    this.noteAnswers(thread);
    thread.generation.begunAt = this.#now;
    if (first !== undefined) checkNothingHeldUp(this.#world, run);
    const isWithinLimit = call.isForAll || thread.runs.length < thread.setup.maxTasks;
    this.check(isWithinLimit, 'A worker has passed its limit of tasks.');
    for (const { runs } of [this, call, thread, run.request]) runs.push(run);
    return run;
  }

  noteMember(member, { rank, size }) {
    const { call } = member;
    const { generation } = member.thread;
    member.rank = rank;
    const isPlaced = size === call.requests.length && rank < size && !call.ranks.has(rank);
    this.check(isPlaced, `Team ${call.id} has a wrong rank or size.`);
    call.ranks.add(rank);
    const isRival = (run) =>
      run.call !== call && isMember(run) && run.thread.generation === generation && isRunning(run);
    this.check(!this.runs.some(isRival), `Team ${call.id} runs beside another.`);
  }

  noteArray({ call, thread }, { buffer, byteOffset }) {
    this.tell(`team ${call.id} has an array on ${thread.name}`);
    call.array = { thread, buffer, address: byteOffset, isFreed: false };
  }

  noteFreeing(thread, spans) {
    checkArraysFreed(this.#world, thread, spans);
  }

  noteInput(call) {
    checkReadAhead(this.#world, call);
  }

  noteProgress(run, count) {
    checkProgress(this.#world, run, count);
  }

  /** For a stream's task that goes on after a yield. */
  notePart(run) {
    if (run.thread.isDead) return;
    run.partsSent++;
    checkWindow(this.#world, run);
  }

  noteFullHeap(run) {
    this.tell(`call ${run.call.id} finds the heap of ${run.thread.name} full`);
    run.error = 'ERR_OUT_OF_MEMORY';
    noteFullHeap(this.#world, run);
  }

  noteRelease(call) {
    this.tell(`the lease of call ${call.id} is released`);
    noteRelease(call);
  }

  cleanUp(run) {
    const { call, thread } = run;
    if (thread.isDead) return;
    this.check(++run.cleanups === 1, `A cleanup of call ${call.id} ran twice.`);
    this.tell(`call ${call.id} ends on ${thread.name}`);
    const { master } = this.#world;
    run.endedAt = this.#now;
    thread.activeAt = master.isStepping ? master.steppedAt : this.#now;
    run.awaitsOutput = thread.unsentOutput > 0;
    run.isOverMemory = thread.isOverMemory;
    if (!thread.isClosing) thread.unanswered.push(run);
    thread.reach('end');
  }

  /** For when a worker has had the time to send the replies of the tasks that have ended. */
  noteAnswers(thread) {
    if (thread.unanswered.length === 0 || thread.isDead || isBackedUp(thread)) return;
    for (const run of thread.unanswered.splice(0))
      Object.assign(run, { isAnswered: true, answeredAt: this.#now });
  }

  noteDeath(thread) {
    this.tell(`${thread.name} ends with code ${thread.exitCode}`);
    for (const request of heldBy(thread)) {
      request.deaths++;
      // It died on its way into the task, or failed the call for an input that it could not read.
      const isUnseen = !hasBegun(request) && (thread.isInOperation || thread.lostPosts > 0);
      request.isLost ||= isUnseen && isMarkedBegun(request);
    }
  }

  resolve(call) {
    checkResolution(this.#world, call);
    this.#settle(call, call.hasLeft ? 'left' : 'resolved');
  }

  reject(call, error) {
    checkRejection(this.#world, call, error);
    this.#settle(call, error?.code ?? error);
  }

  #settle(call, outcome) {
    Object.assign(call, { isPending: false, outcome });
    this.tell(`call ${call.id} settles: ${outcome}`);
    this.check(!call.runs.some(isRunning), `Call ${call.id} has settled while its task runs.`);
  }

  #addGeneration(reporter) {
    const number = this.generations.length + 1;
    const length = this.#world.sizes[number - 1];
    this.check(length !== undefined, 'A reload has begun, though its workers do not fit.');
    const slots = Array.from({ length }, (_, index) => createSlot(index));
    const times = { grownAt: 0, begunAt: 0, drainedAt: Infinity, stoppedAt: Infinity };
    this.generations.push({ number, reporter, slots, threads: [], requests: [], isReady: false, ...times });
  }

  #stop(generation) {
    generation.stoppedAt = Math.min(generation.stoppedAt, this.#now);
  }
}
