// Faults that can be put into the source, to show that the simulator finds them. Each is a list of edits: see bundle.js.

export const FAULTS = {
  /** A withdrawn call's record can claim a later call that has its ticket. */
  'shared-numbering': [['transport/tickets.ts', 'OPEN | FOR_BROADCAST | number', 'OPEN | FOR_BROADCAST']],
  /** A reply that finds room takes back the worker's request to be woken. */
  'lost-wake-up': [
    [
      'transport/ring.ts',
      'if (!isBackedUp && !this.isBackedUp) return;',
      'if (!isBackedUp) Atomics.store(this.#records.words, this.#place.words + WAKE_WRITER, 0); $&',
    ],
  ],
  /** A retiring worker keeps its slot until its last stream has ended. */
  'stream-deadlock': [['master/lifecycle/slot.ts', ': this.worker.isDraining', ': false']],
  /** An abort leaves a call that is claimed to its worker, even if that has not begun it. */
  'claimed-never-settles': [['master/dispatch/link.ts', 'queue.tickets.abort(call.ticket)', '$& || true']],
  /** No worker is started for a call that waits for a blocked one. */
  'never-grows': [['master/lifecycle/autoscaler.ts', 'Number(isBlocked)', '0']],
  /** A read of a stream does not keep the process alive. */
  'ends-too-soon': [['master/results/stream.ts', 'this.isAwaited = batch === undefined;', '']],
  /** A team begins while the last one is still under way. */
  'teams-overlap': [['master/dispatch/team-queue.ts', 'this.current?.isOver === false', 'false']],
  /** The master does not tell the members that wait when one dies. */
  'team-hangs': [['master/dispatch/team-call.ts', 'this.#shared?.fail(rank) ?? rank', 'rank']],
};
