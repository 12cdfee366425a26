// Faults that can be put into the source, to show that the simulator finds them. Each is a list of edits: see bundle.js.

import { BARRIER_FAULTS } from '../barrier-schedules/faults.js';

export const FAULTS = {
  /** A withdrawn call's record can claim a later call that has its ticket. */
  'shared-numbering': [['transport/tickets.ts', 'OPEN | FOR_BROADCAST | number', 'OPEN | FOR_BROADCAST']],
  /** A reply that finds room takes back the worker's request to be woken. */
  'lost-wake-up': [
    [
      'transport/ring.ts',
      'if (!isBackedUp && !this.isBackedUp) return;',
      'if (!isBackedUp) Atomics.store(this.#records.words, this.#place.words + at.WAKE_WRITER, 0); $&',
    ],
  ],
  /** A retiring worker keeps its slot until its last stream has ended. */
  'stream-deadlock': [
    ['master/lifecycle/worker.ts', "name === 'draining' ? 0", "name === 'draining' ? Infinity"],
  ],
  /** An abort leaves a call that is claimed to its worker, even if that has not begun it. */
  'claimed-never-settles': [['master/dispatch/link.ts', 'queue.tickets.abort(call.ticket)', '$& || true']],
  /** No worker is started for a call that waits for a blocked one. */
  'never-grows': [['master/lifecycle/autoscaler.ts', 'now >= blockedAt &&', 'false &&']],
  /** A read of a stream does not keep the process alive. */
  'ends-too-soon': [['master/results/stream.ts', 'this.isAwaited = batch === undefined;', '']],
  /** A team begins while the last one is still under way. */
  'teams-overlap': [['master/dispatch/team-queue.ts', 'this.current?.isOver === false', 'false']],
  /** The master does not tell the members that wait when one dies. */
  'team-hangs': [['master/dispatch/team-call.ts', 'this.#shared?.fail(rank) ?? rank', 'rank']],
  /** The master does not read the last replies of a dead worker. */
  'last-replies-unread': [['master/lifecycle/worker.ts', 'this.link.poll(Number.POSITIVE_INFINITY);', '']],
  /** A worker does not look at the queue again after it has announced itself. */
  'no-second-look': [['thread/acceptor.ts', 'if (queue.tail === tail) return false;', 'return false;']],
  /** A call whose worker died before it began goes behind later calls. */
  'retry-goes-last': [
    ['master/dispatch/call-queue.ts', /this\.recall\(\);\s+(this\.#putBack\(call\);)/, '$1'],
  ],
  /** The pool grows although a starting worker would take the call. */
  'grows-too-soon': [['master/lifecycle/autoscaler.ts', /excess\(STARTING\)/g, 'excess(STARTING + 1)']],
  /** A call that waits in the backlog does not pin the lease in its input. */
  'pins-too-late': [['master/dispatch/dispatcher.ts', 'else this.#inputs.pin(call);', '']],
  /** A worker whose heap is full of leases goes on taking calls. */
  'never-rests': [['thread/runner.ts', 'this.admission.noteFull()', '']],
  /** Work begins while a finished call's output has yet to leave. */
  'output-held-up': [['thread/admission.ts', 'this.flushing > 0 ||', '']],
  /** A worker is terminated for an aborted task that another call keeps from ending. */
  'blames-the-wrong-call': [['master/dispatch/abort-timeout.ts', 'isHeldUp() ?', 'false ?']],
  /** A slot stands idle for as long as its retired worker takes to exit. */
  'waits-for-exit': [['master/lifecycle/worker.ts', 'clock.now() + ms.QUICK_EXIT', 'Infinity']],
  /** One call too many is accepted. */
  'queue-overflows': [['master/lifecycle/worker-group.ts', 'waiting >= maxQueue', 'waiting > maxQueue']],
  /** Buffers do not count towards maxWorkerMemory. */
  'buffers-uncounted': [['thread/admission.ts', 'javaScript + gained', 'javaScript']],
  /** The place of an ended worker is freed while a lease pins its heap. */
  'frees-pinned-place': [
    [
      'master/lifecycle/worker.ts',
      'if (pins === 0) this.#host',
      "if (this.#settings.wasm ? this.state === 'exited' && (this.puts = (this.puts ?? 0) + 1) === 1 : pins === 0) this.#host",
    ],
  ],
  /** A slot that was given up for lack of room is not tried again. */
  'stays-given-up': [['master/lifecycle/slot.ts', 'if (!this.#wasRefused', '$& || this.failure']],
  /** A retiring worker's replacement takes the room that a reload needs. */
  'takes-reserved-room': [['master/lifecycle/worker-group.ts', 'freeCount > size', 'freeCount >= size']],
  /** A retiring worker's replacement waits, though there is room to spare. */
  'waits-despite-room': [['master/lifecycle/worker-group.ts', 'freeCount > size', '$& + 1']],
  /** A reload begins although two generations of its size do not fit. */
  'reload-too-large': [['master/lifecycle/supervisor.ts', 'this.places?.checkFit(plan.workers);', '']],
  /** A team's arrays are freed as soon as member 0 has ended. */
  'team-loan-not-held': [['master/dispatch/reply.ts', 'call.extras?.team?.hold(loan);', '']],
  /** The place of a dead member 0 is freed while the others use its arrays. */
  'dead-heap-not-held': [['master/dispatch/link.ts', 'call.extras.team.hold(this.host.leases.owner);', ';']],
  /** A team keeps what it holds after its last member has ended. */
  'team-never-lets-go': [['master/dispatch/team-call.ts', 'unpinAll(this.#pins);', '']],
  /** A member 0 that throws frees the team's arrays itself. */
  'failure-frees-arrays': [['thread/runner.ts', ' && !(reply === FAILURE && job.isInTeam)', '']],
  /** A `borrowParallel` that fails keeps the leases of the members that have returned. */
  'failed-team-keeps-leases': [['master/master.ts', 'outcomes.forEach(dropOutcome);', '']],
  /** A member does not look again before it sleeps in the barrier. */
  'sleeps-without-looking': BARRIER_FAULTS['sleeps-without-looking'],
};
