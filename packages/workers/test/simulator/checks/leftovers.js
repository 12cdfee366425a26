// What may be left at each stage of a scenario's end: nothing.

export function checkCallsOver({ ledger, ports }) {
  for (const { id, isPending } of ledger.calls) ledger.check(!isPending, `Call ${id} never settles.`);
  for (const { call, thread, cleanups } of ledger.runs)
    ledger.check(cleanups === 1 || isKilled(thread), `A cleanup of call ${call.id} never ran.`);
  for (const { queue } of ledger.generations) ledger.check(!queue?.hasTicketsOut, 'A ticket is left over.');
  ledger.check(
    ports.all.every(({ isClosed, hasListener }) => isClosed || hasListener),
    'A port is left open.',
  );
}

/** For when all leases are released too. */
export function checkHeapsEmpty({ ledger, workers }, stats) {
  for (const { state, heap } of stats) {
    const used = workers.find(({ usedAtStart }) => usedAtStart !== undefined).usedAtStart;
    ledger.check(state === 'ready', `A worker is still ${state}.`);
    ledger.check(heap.used === used, 'A worker has kept the memory of a call.');
  }
}

export function checkMasterOver({ ledger, workers, ports, scheduler, master, memory }) {
  for (const { name, isPending } of ledger.promises) ledger.check(!isPending, `A ${name} never ends.`);
  ledger.check(
    workers.every(({ isDead }) => isDead),
    'A thread has outlived its master.',
  );
  ledger.check(
    !ports.keepAlive && !scheduler.timers.some(({ handle }) => handle?.isRefed),
    'A port or a timer keeps the process alive.',
  );
  ledger.check(master.listeners.length === 0, 'A listener of the process is left over.');
  ledger.check(memory.waiters.length === 0, 'A sleep is left over, and keeps its buffer.');
  for (const { thread, steps } of ledger.lives) {
    const permitted = [
      ...(thread === master ? [] : ['exitProcess,cleanup']),
      ...(isKilled(thread) || !(thread.readyAt < Infinity) ? ['cleanup'] : []),
      ...(isKilled(thread) ? ['exitProcess', ''] : []),
    ];
    ledger.check(permitted.includes(steps.join()), `A cycle has ended with "${steps}".`);
  }
}

const isKilled = ({ isDead, exitCode }) => isDead && exitCode === undefined;
