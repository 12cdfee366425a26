// A worker's thread, as the master sees it through Piscina and Comlink, and as it sees its parent.

import { Thread } from './thread.js';

const START_BUFFERS = 2 ** 24;

export class WorkerThread extends Thread {
  /** Set if it ends by `process.exit`, as an orderly end does too. */
  exitCode = undefined;
  isTerminated = false;
  /** Whether it has crashed, failed to start or been killed. */
  hasFailed = false;
  /** Whether it has begun its exit, and so sends no more replies. */
  isClosing = false;
  /** Whether the master has heard of its end. */
  isGone = false;
  /** Whether its heap takes up a place in the memory of `wasm: true`. */
  hasPlace = false;
  startedAt = this.scheduler.now;
  /** When the master heard that it was ready. */
  readyAt = Infinity;
  /** When it failed, or was told to exit. */
  leavingAt = Infinity;
  /** When a task last ended, as near as the master's clock can tell. */
  activeAt = 0;
  /** When it last took or ended a call, was blocked or let go, or began to leave. */
  changedAt = 0;
  blockedAt = 0;
  /** The run that waits in a barrier, and the one that blocks it within its first synchronous stretch. */
  barrier = undefined;
  spinner = undefined;
  /** The requests that it has claimed, its runs, and those that have ended while their replies have not left. */
  claims = [];
  runs = [];
  unanswered = [];
  /** Bounds on its rest after a full heap: see checks/limits.js. */
  rest = { count: 0, sureCount: 0, earliestEnd: 0, latestEnd: -1 };
  lostPosts = 0;
  /** Whether even the word that a post has failed could not be posted. */
  isUnreachable = false;
  unsentOutput = 0;
  /** What V8 would say that it uses. The Buffers that it has from the start do not count against it. */
  heapStatistics = { used_heap_size: 0, external_memory: START_BUFFERS };
  /** The point of its work at which it is to be killed: see `reach`. */
  doom = undefined;
  #listener;
  #lifecycle;

  constructor(world, listener) {
    super(world);
    this.#listener = listener;
  }

  get name() {
    return `worker ${this.world.workers.indexOf(this) + 1} (generation ${this.setup.generation}, slot ${this.setup.slot})`;
  }

  get isBlocked() {
    return this.isHeld || this.barrier !== undefined;
  }

  get isOverMemory() {
    const { used_heap_size: heap, external_memory: buffers } = this.heapStatistics;
    return heap + buffers - START_BUFFERS > this.setup.maxMemory;
  }

  async init(setup) {
    this.setup = setup;
    this.scheduler.observe(() => this.world.ledger.noteStart(this));
    const port = { postMessage: (notice, transfer) => this.#notify(notice, transfer) };
    this.post('control', () => {
      this.#lifecycle = new this.realm.exports.Lifecycle(setup, port, (code) => this.exitProcess(code));
      void this.#lifecycle.init();
    });
  }

  deliver(delivery, transfer) {
    if (this.world.postsToFail > 0) {
      this.world.postsToFail = 0;
      this.lostPosts++;
      this.isUnreachable ||= typeof delivery.parcel.attachments === 'string';
      this.world.ledger.tell(`a post to ${this.name} fails`);
      throw new Error('The post has failed.');
    }
    this.world.ports.move(transfer, this);
    this.post('parcels', () => this.#lifecycle.receive(delivery));
  }

  /** What master/lifecycle/thread.ts asks for. */
  get handle() {
    return {
      init: (setup) => this.init(setup),
      post: (delivery, transfer) =>
        this.world.master.realm.exports.settle(() => this.deliver(delivery, transfer)),
      exit: () => {
        this.scheduler.observe(() => this.world.ledger.noteExitOrder(this));
        this.#leave();
        this.post('control', () => {
          this.isClosing = true;
          void this.#lifecycle.exit(0);
        });
      },
      terminate: () => {
        this.scheduler.observe(() => this.world.ledger.noteTermination(this));
        this.isTerminated = true;
        this.kill(this.scheduler.pick([0, 1, 5, 20]));
      },
    };
  }

  kill(operations) {
    this.fuse = Math.min(this.fuse, operations);
  }

  /** It has come to a 'claim', the 'end' of a task, or a 'bell'. */
  reach(point) {
    if (point !== 'bell') this.changedAt = this.scheduler.now;
    if (this.doom?.at === point) this.kill(this.doom.operations);
  }

  touchMemory(operation, index) {
    const { MASTER_BELL, WORKER_BELL, AVAILABLE } = this.realm.exports.layout;
    const isBell = index === MASTER_BELL || index === WORKER_BELL || index === AVAILABLE;
    if (isBell && operation !== 'load' && !this.isDead && !this.scheduler.isObserving) {
      this.isInOperation = true;
      this.reach('bell');
      this.world.ambush.spring();
    }
    super.touchMemory();
  }

  block(milliseconds) {
    this.#noteChange(`is blocked for ${milliseconds} ms`);
    super.block(milliseconds);
  }

  unblock() {
    if (this.isHeld) this.#noteChange('is let go');
    super.unblock();
  }

  /** Blocks it within this step, while the scenario goes on inside. Only the lowest step can hold still for so long. */
  spin(run, milliseconds) {
    if (this.scheduler.threads.some((other) => other !== this && other.isStepping)) return false;
    this.world.ledger.noteAnswers(this);
    this.spinner = run;
    this.block(milliseconds);
    while (this.isHeld && this.fuse === Infinity && this.world.advance());
    this.spinner = undefined;
    return !this.isHeld || this.die();
  }

  setBarrier(run) {
    if (run === this.barrier) return;
    this.#noteChange(run === undefined ? 'leaves the barrier' : 'waits in the barrier');
    this.barrier = run;
  }

  fail() {
    this.hasFailed = this.isClosing = true;
    this.#leave();
  }

  throwUncaught(error) {
    this.world.ledger.tell(`${this.name} crashes`);
    this.fail();
    this.emit('uncaughtExceptionMonitor', error);
    this.emit('uncaughtException', error);
  }

  exitProcess(code) {
    if (!this.isDead) {
      this.emit('exit', code);
      this.exitCode = code;
    }
    this.die();
  }

  /** `onArrival` runs in the master, and `onSent` here, after it. */
  print(onArrival, onSent) {
    if (this.isDead) return;
    this.unsentOutput++;
    this.world.master.post('output', () => {
      onArrival?.();
      this.post('output', () => {
        this.unsentOutput--;
        onSent?.();
      });
    });
  }

  onStepEnd() {
    this.world.ledger.noteAnswers(this);
  }

  onDeath() {
    const { master, ports, ledger } = this.world;
    ports.closeAllOf(this);
    this.changedAt = this.scheduler.now;
    this.hasFailed ||= this.exitCode !== 0 && !(this.isTerminated && this.exitCode === undefined);
    this.scheduler.observe(() => ledger.noteDeath(this));
    if (this.exitCode === undefined && !this.isTerminated)
      master.post('notices', () => this.#listener.onError(new Error('Out of memory.')));
    master.post('notices', () => {
      ledger.exiting = this;
      this.#listener.onExit(this.exitCode ?? 1);
      this.goneAt = this.scheduler.now;
    });
  }

  #leave() {
    this.changedAt = this.scheduler.now;
    this.leavingAt = Math.min(this.leavingAt, this.changedAt);
  }

  #noteChange(text) {
    this.changedAt = this.scheduler.now;
    if (!this.isBlocked) this.blockedAt = this.changedAt;
    this.world.ledger.tell(`${this.name} ${text}`);
  }

  #notify(notice, transfer) {
    if (this.isDead) return;
    this.world.ports.move(transfer, this.world.master);
    this.world.master.post('notices', () => this.#listener.onNotice(notice));
  }
}
