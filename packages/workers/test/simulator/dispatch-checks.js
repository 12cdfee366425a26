// Promises about when calls begin. These have to know where a call is, which only the product's own records say. A
// request is such a record: for a call, for a batch of a map, or for a broadcast in one slot.

const isInTeam = ({ call }) => call.command === 'parallel';

/** Has a realm's dispatchers tell the ledger of their generations and requests. */
export function watchDispatchers(realm) {
  if (realm.isWatched) return;
  realm.isWatched = true;
  const { prototype } = realm.exports.Dispatcher;
  const before = (name, watch) => {
    const method = prototype[name];
    prototype[name] = function (...args) {
      watch(realm.thread.world.ledger, this, ...args);
      return method.apply(this, args);
    };
  };
  const add = (ledger, dispatcher, request, slot) => {
    // Only the first generation can get a call before it has a worker.
    const generation =
      ledger.generations.find((each) => each?.dispatcher === dispatcher) ??
      noteGeneration(ledger, dispatcher, { generation: 1, workers: realm.thread.world.options.workers });
    const call = ledger.calls[request.input.id] ?? ledger.maps[request.task.replace('map ', '')];
    const earlier = ledger.requests.filter(
      (other) => other.generation === generation && !other.request.isSettled,
    );
    const teamsAhead = earlier.filter(
      (other) => other.call !== call && isInTeam(other) && isInTeam({ call }),
    );
    ledger.requests.push({ request, call, generation, slot, earlier, teamsAhead });
  };
  before('connect', noteGeneration);
  before('submit', add);
  before('broadcast', (ledger, dispatcher, slots, requests) => {
    for (const [i, request] of requests.entries()) add(ledger, dispatcher, request, slots[i]);
  });
}

function noteGeneration(ledger, dispatcher, { generation: number, workers }) {
  return (ledger.generations[number] ??= { number, workers, dispatcher, givenUp: new Set() });
}

function stageOf({ request, generation }) {
  const { queue } = generation.dispatcher;
  // The master tells a member's team between freeing its ticket and settling it.
  const isSettling = request.holder?.setup !== undefined && queue.callWith(request.ticket) !== request;
  if (request.isSettled || isSettling) return 'settled';
  if (queue.callWith(request.ticket) !== request || queue.tickets.claimer(request.ticket) === 0)
    return 'waiting';
  if (queue.tickets.hasEnded(request.ticket)) return 'ended';
  return queue.tickets.hasBegun(request.ticket) ? 'begun' : 'claimed';
}

const hasSettled = ({ request }) => request.isSettled;
const claimerOf = ({ request, generation }) => generation.dispatcher.queue.tickets.claimer(request.ticket);

/** For a task that is beginning: no earlier call waits, nor an earlier broadcast for its slot. */
export function checkOrder(ledger, call, { setup }) {
  if (call.command === 'map') return;
  const isOwn = (each) => each.call === call && (each.slot === undefined || each.slot === setup.slot);
  const own = ledger.requests.find(isOwn);
  for (const other of own.earlier) {
    const { abortion, deaths, revocations } = other.request;
    const isAhead = other.slot === undefined ? own.slot === undefined : other.slot === setup.slot;
    // A team that had to wait for its turn keeps its place only among the teams.
    if (other.teamsAhead.length > 0 && !isInTeam(own)) continue;
    // What was given back may have been passed meanwhile.
    if (!isAhead || abortion !== undefined || deaths + revocations > 0) continue;
    const hasRun = ledger.runs.some((run) => run.call === other.call && run.key === other.slot);
    ledger.check(
      hasRun || stageOf(other) !== 'waiting',
      `Call ${call.id} has overtaken call ${other.call.id}.`,
    );
  }
}

/** For when no thread can take a step. `isAtRest` if no short timer is set either. */
export function checkWaiting(world, isAtRest) {
  const { ledger, workers, memory } = world;
  const living = workers.filter(({ isDead }) => !isDead);
  // Only a blocked worker, or one that is preferred, may make a call wait for a timer.
  const mayWait = living.some(({ isBlocked }) => isBlocked) || memory.waiters.some(({ timer }) => timer);
  if (mayWait && !isAtRest) return;
  for (const { call, thread, cleanups } of ledger.runs) {
    const isWaiting = call.command === 'parallel' && cleanups === 0 && !thread.isDead && thread.isInBarrier;
    const hasFailed = (each) =>
      each.call === call && (hasSettled(each) || each.request.abortion !== undefined);
    ledger.check(
      !isWaiting || !ledger.requests.some(hasFailed),
      `Team ${call.id} has failed, and a member waits on.`,
    );
  }
  for (const each of ledger.requests) {
    const stage = stageOf(each);
    if (stage === 'settled') continue;
    const { generation, call, request } = each;
    const threads = living.filter(({ setup }) => setup.generation === generation.number);
    if (stage === 'begun') continue;
    // Its moved objects have left for its worker, and no other can have them.
    const hasLeft =
      stage === 'claimed' && request.extras?.transfer !== undefined && request.message === undefined;
    if (stage === 'ended') {
      const { isBlocked } = threads.find(({ setup }) => setup.id === claimerOf(each)) ?? {};
      ledger.check(isBlocked, `The task of call ${call.id} has ended, and nobody reads its reply.`);
    } else if (request.abortion !== undefined) {
      ledger.fault(`Call ${call.id} was aborted before it began, and has not settled.`);
    } else if (generation.dispatcher.queue.hasFreeTicket && !hasLeft && each.teamsAhead.every(hasSettled)) {
      const slots = each.slot === undefined ? [...Array(generation.workers).keys()] : [each.slot];
      const isFree = (slot) => {
        const inSlot = threads.filter(({ setup }) => setup.slot === slot);
        return !generation.givenUp.has(slot) && hasRoom(world, inSlot, each.slot !== undefined, isAtRest);
      };
      ledger.check(!slots.some(isFree), `Call ${call.id} waits, though a worker has room for it.`);
    }
  }
}

/** Whether the threads of one slot should have taken a call by now. A new worker takes a timer to start. */
function hasRoom({ ledger, options: { concurrency } }, threads, isBroadcast, isAtRest) {
  if (threads.some(({ isBlocked }) => isBlocked)) return false;
  // A call whose input was lost counts as a task, unseen.
  if (ledger.hasPostFailed && threads.some(({ setup }) => setup.maxTasks !== Infinity)) return false;
  const isRetired = (thread) => ledger.hasRetired(thread);
  const fresh = threads.find((thread) => !isRetired(thread));
  if (fresh === undefined && !isAtRest) return false;
  const isBroadcasting = ({ call, thread, cleanups }) =>
    call.isForAll && cleanups === 0 && thread !== fresh && threads.includes(thread);
  if (ledger.runs.some(isBroadcasting)) return false;
  if (isBroadcast || threads.length === 0) return true;
  const left = threads.filter(isRetired).flatMap((thread) => ledger.callsRunningOn(thread));
  const finite = left.filter(({ command }) => command !== 'stream');
  return left.length <= concurrency && finite.length + ledger.callsRunningOn(fresh).length < concurrency;
}
