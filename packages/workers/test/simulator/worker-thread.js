// A worker's thread, as the master sees it through Piscina and Comlink, and as it sees its parent.

import { Thread } from './thread.js';

export class WorkerThread extends Thread {
  /** Set if it ends by `process.exit`, as an orderly end does too. */
  exitCode = undefined;
  isTerminated = false;
  wasBlocked = false;
  unsentOutput = 0;
  #listener;
  #lifecycle;

  constructor(world, listener) {
    super(world);
    this.#listener = listener;
  }

  get name() {
    return `worker ${this.setup.id} (generation ${this.setup.generation}, slot ${this.setup.slot})`;
  }

  async init(setup) {
    this.setup = setup;
    const port = { postMessage: (notice, transfer) => this.#notify(notice, transfer) };
    this.post('control', () => {
      this.#lifecycle = new this.realm.exports.Lifecycle(setup, port, (code) => this.exitProcess(code));
      void this.#lifecycle.init();
    });
  }

  deliver(delivery, transfer) {
    if (this.world.postsToFail > 0) {
      this.world.postsToFail = 0;
      this.world.ledger.hasPostFailed = true;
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
      exit: () => this.post('control', () => void this.#lifecycle.exit(0)),
      terminate: () => {
        this.isTerminated = true;
        this.kill(this.scheduler.pick([0, 1, 5, 20]));
      },
    };
  }

  kill(operations) {
    this.fuse = Math.min(this.fuse, operations);
  }

  block(milliseconds) {
    this.wasBlocked = true;
    this.world.ledger.tell(`${this.name} is blocked for ${milliseconds} ms`);
    super.block(milliseconds);
  }

  throwUncaught(error) {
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

  onDeath() {
    const { master, ports, ledger } = this.world;
    ports.closeAllOf(this);
    this.scheduler.observe(() => ledger.noteDeath(this));
    if (this.exitCode === undefined && !this.isTerminated)
      master.post('notices', () => this.#listener.onError(new Error('Out of memory.')));
    master.post('notices', () => this.#listener.onExit(this.exitCode ?? 1));
  }

  #notify(notice, transfer) {
    if (this.isDead) return;
    this.world.ports.move(transfer, this.world.master);
    this.world.master.post('notices', () => this.#listener.onNotice(notice));
  }
}
