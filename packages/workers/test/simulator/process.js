// How Node ends a process. It emits `beforeExit` whenever its event loop has run and drained, and exits if that has
// given the loop nothing to do.

const MAX_ROUNDS = 20;

export class Process {
  /** Whether the program has run out of things to do, but for its own listener. */
  isLetGo = false;
  /** Whether that listener has yet to make its call. */
  hasOwnWork = false;
  #world;
  #listener;
  #rounds = 0;
  #hasLoopRun = true;

  constructor(world) {
    this.#world = world;
  }

  get isAlive() {
    const { ports, master } = this.#world;
    return ports.keepAlive || master.isBlocked || master.resources.length > 0;
  }

  /** `listener` is the program's own, for the first `beforeExit`. It calls back when its work is done. */
  letGo(listener) {
    this.isLetGo = this.#hasLoopRun = true;
    this.#listener = listener;
    this.#rounds = 0;
  }

  /** For when the loop has drained. False if the process exits. */
  goOn() {
    const { ledger, master } = this.#world;
    if (!this.#hasLoopRun || ++this.#rounds > MAX_ROUNDS) {
      ledger.check(!this.#hasLoopRun, 'The process never ends.');
      ledger.check(ledger.hasMasterExited, 'The process ends, and the master has not quit.');
      return false;
    }
    master.post('program', () => this.#beforeExit());
    return true;
  }

  #beforeExit() {
    const { ledger, master } = this.#world;
    ledger.tell('beforeExit');
    for (const call of ledger.calls) call.wasUnread ||= call.command === 'stream' && call.isPaused;
    const listener = this.#listener;
    this.#listener = undefined;
    this.hasOwnWork ||= listener !== undefined;
    const isOwnFirst = this.#world.scheduler.random() < 0.5;
    if (!isOwnFirst) master.emit('beforeExit');
    listener?.(() => (this.hasOwnWork = false));
    if (isOwnFirst) master.emit('beforeExit');
    master.ticks.push(() => (this.#hasLoopRun = this.isAlive));
  }
}
