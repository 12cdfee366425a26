// Promises about a master that has nothing to do. Both are for when no thread can take a step.

/** The process stays for the calls under way. With `unref` it stays for nothing else. */
export function checkKeepAlive({ ledger, ports, options }) {
  if (ledger.hasMasterExited) return;
  const pending = [...ledger.calls, ...ledger.promises].filter(({ isPending }) => isPending);
  if (ports.keepAlive) {
    const mayStay = !options.unref || pending.length > 0 || ledger.isEnding;
    ledger.check(mayStay, 'An idle master keeps the process alive.');
    return;
  }
  const isUnread = ({ command, isPaused }) => command === 'stream' && isPaused;
  const isRunning = ({ call, thread, cleanups }) => !isUnread(call) && cleanups === 0 && !thread.isDead;
  const isStalled = pending.some(isUnread) || pending.every(({ isPaused }) => isPaused);
  ledger.check(options.unref && isStalled && !ledger.runs.some(isRunning), 'The process could end too soon.');
}

/** For when no short timer is set either. */
export function checkShrunk({ ledger, workers, options }) {
  if (options.idleTimeout === Infinity || ledger.calls.some(({ isPending }) => isPending)) return;
  if (workers.some(({ isDead, isBlocked }) => !isDead && isBlocked)) return;
  for (const { isDead, setup, name } of workers)
    ledger.check(isDead || setup.slot < options.minWorkers, `The idle ${name} has not retired.`);
}
