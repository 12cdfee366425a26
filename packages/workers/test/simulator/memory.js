// Waiting and waking on words of shared memory.

export class Memory {
  waiters = [];
  #scheduler;

  constructor(scheduler) {
    this.#scheduler = scheduler;
  }

  notify({ buffer }, index) {
    const isWoken = (waiter) => waiter.buffer === buffer && waiter.index === index;
    for (const waiter of this.waiters.filter(isWoken)) this.#end(waiter, 'ok');
  }

  waitAsync(thread, words, index, value, timeout = Infinity) {
    if (words[index] !== value) return { async: false, value: 'not-equal' };
    let callback;
    const waiter = this.sleep(thread, words, index, (outcome) =>
      thread.post(waiter, () => callback(outcome)),
    );
    if (timeout !== Infinity)
      waiter.timer = this.#scheduler.addTimer(thread, timeout, () => this.#end(waiter, 'timed-out'));
    // biome-ignore lint/suspicious/noThenProperty: a promise of this realm would not run in the thread's step
    return { async: true, value: { then: (given) => (callback = given) } };
  }

  /** The others' steps are nested inside the wait. */
  wait(thread, words, index, value, timeout = Infinity) {
    if (words[index] !== value) return 'not-equal';
    const scheduler = this.#scheduler;
    let outcome;
    const waiter = this.sleep(thread, words, index, (given) => (outcome = given));
    let left = timeout === Infinity ? Infinity : scheduler.pick([0, 2, 10]);
    thread.isInOperation = true;
    while (outcome === undefined && thread.fuse === Infinity && left > 0 && scheduler.step()) left--;
    if (outcome === undefined) this.#end(waiter, 'timed-out');
    thread.isInOperation = outcome !== 'ok' && timeout === Infinity;
    if (!thread.isInOperation) return outcome;
    // A thread whose step lies below this one cannot come to help. But this one may die at any time.
    const { master, ledger } = thread.world;
    const isAlone = scheduler.threads.every((other) => other === thread || !other.isStepping);
    if (thread.fuse === Infinity && isAlone && !master.isBlocked)
      ledger.fault('A worker blocks for good, while the master has nothing to do.');
    return thread.die();
  }

  forget(thread) {
    this.waiters = this.waiters.filter((waiter) => waiter.thread !== thread);
  }

  /** Calls `wake` outside any thread. */
  sleep(thread, { buffer }, index, wake) {
    const waiter = { thread, buffer, index, wake, timer: undefined };
    this.waiters.push(waiter);
    return waiter;
  }

  cancel(waiter) {
    this.waiters = this.waiters.filter((other) => other !== waiter);
  }

  #end(waiter, outcome) {
    this.cancel(waiter);
    this.#scheduler.removeTimer(waiter.timer);
    waiter.wake(outcome);
  }
}
