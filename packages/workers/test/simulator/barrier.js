// A stand-in for a team's barrier. The real one cannot run here, since a thread that waits within a step goes on only
// after those that overtook it. This one blocks the thread between steps, and hears of a failure by the real words.

/** Has `team.array` wait for nobody. Only member 0 calls it, and the others take its array once they have met. */
export function skipLocating({ exports: { ARRAY, Teamwork } }) {
  const { meet: realMeet } = Teamwork.prototype;
  Teamwork.prototype.meet = function (operation) {
    if (operation.kind !== ARRAY) realMeet.call(this, operation);
  };
  Teamwork.prototype.locate = (_, own) => own;
}

/** Calls back with true once all members have come, or with false once the team has failed. */
export function meet(run, then) {
  const { call, thread } = run;
  if (thread.isDead) return;
  const { TeamWords, BELL, layout } = thread.realm.exports;
  const { memory } = thread.world;
  const shared = new TeamWords(thread.setup.queue);
  // As a Member does, when it enters an operation and when it leaves it.
  const countStep = () => {
    if (!thread.isDead) new Int32Array(thread.setup.link)[layout.TEAM_STEPS]++;
    run.metAt = thread.scheduler.now;
  };
  let waiter;
  countStep();
  const check = () => {
    if (waiter === null) return;
    memory.cancel(waiter);
    const hasMet = call.arrivals.length === call.requests.length;
    const waits = !hasMet && !thread.scheduler.observe(() => shared.hasFailed);
    thread.setBarrier(waits ? run : undefined);
    waiter = waits && !thread.isDead ? memory.sleep(thread, shared.words, BELL, check) : null;
    if (waits) return;
    countStep();
    thread.ticks.unshift(() => then(hasMet));
  };
  call.arrivals.push(check);
  for (const each of call.arrivals) each();
}
