// A stand-in for a team's barrier. The real one cannot run here, since a thread that waits within a step goes on only
// after those that overtook it. This one blocks the thread between steps, and hears of a failure by the real words.

/** Calls back with true once all members have come, or with false once the team has failed. */
export function meet(call, thread, then) {
  if (thread.isDead) return;
  const { TeamWords, BELL } = thread.realm.exports;
  const { memory } = thread.world;
  const shared = new TeamWords(thread.setup.queue);
  let waiter;
  const check = () => {
    if (waiter === null) return;
    memory.cancel(waiter);
    const hasMet = call.arrivals.length === call.teamSize;
    thread.isInBarrier = !hasMet && !shared.hasFailed;
    waiter = thread.isInBarrier && !thread.isDead ? memory.sleep(thread, shared.words, BELL, check) : null;
    if (!thread.isInBarrier) thread.ticks.unshift(() => then(hasMet));
  };
  call.arrivals.push(check);
  for (const each of call.arrivals) each();
}
