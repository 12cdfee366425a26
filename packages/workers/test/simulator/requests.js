// All that the simulator reads of the product's own records. A request is a call, a batch of a map, or a broadcast in
// one slot. From outside nobody sees where a batch ends, or which worker has taken a call that has not begun.

/**
 * Has a realm tell the ledger of each request and each claim, of a quit, of each start that is refused and each place
 * or loan that is freed, and of each event before `onEvent` hears it.
 */
export function watchProduct(realm) {
  const { Dispatcher, Generation, KeptMemory, Reporter, Supervisor, Tickets, WasmPlaces } = realm.exports;
  const before = ({ prototype }, name, watch) => {
    const method = prototype[name];
    prototype[name] = function (...args) {
      const { scheduler, ledger } = realm.thread.world;
      scheduler.observe(() => watch(ledger, this, ...args));
      return method.apply(this, args);
    };
  };
  const add = (ledger, dispatcher, record, slot) => {
    ledger.current.queue = dispatcher.queue;
    ledger.addRequest(record, ledger.calls[record.input.id ?? record.task.replace('map ', '')], slot);
  };
  before(Dispatcher, 'submit', add);
  before(Dispatcher, 'broadcast', (ledger, dispatcher, slots, records) => {
    for (const [i, record] of records.entries()) add(ledger, dispatcher, record, slots[i]);
  });
  before(Supervisor, 'quit', (ledger) => ledger.noteQuit());
  before(Reporter, 'emit', (ledger, reporter, event) => ledger.noteEvent(reporter, event));
  before(WasmPlaces, 'put', (ledger, _, { offset }) => ledger.noteRoom(offset));
  before(KeptMemory, 'free', (ledger, memory) => ledger.noteFreeing(realm.thread, memory.spans()));
  const { spawn } = Generation.prototype;
  Generation.prototype.spawn = function (slot, ...args) {
    try {
      return spawn.call(this, slot, ...args);
    } catch (error) {
      const { scheduler, ledger } = realm.thread.world;
      scheduler.observe(() => ledger.noteRefusal(this.reporter, slot, error));
      throw error;
    }
  };
  const { claim } = Tickets.prototype;
  Tickets.prototype.claim = function (ticket, ...args) {
    const isClaimed = claim.call(this, ticket, ...args);
    const { thread } = realm;
    if (!isClaimed) return false;
    const record = thread.generation.queue.callWith(ticket);
    const request = thread.generation.requests.find((each) => each.record === record);
    thread.scheduler.observe(() => thread.world.ledger.noteClaim(request, thread));
    return true;
  };
}

export const isSettled = ({ record }) => record.isSettled;

/** Whether the master has aborted it, for whatever cause. */
export const isCalledOff = ({ record }) => record.abortion !== undefined;

/** The thread that has claimed it, unless it has been taken back or has settled. */
export function holderOf({ record, generation: { queue }, claimer }) {
  if (claimer === undefined || record.isSettled || queue.callWith(record.ticket) !== record) return undefined;
  return queue.tickets.claimer(record.ticket) === 0 ? undefined : claimer;
}

/** Whether a worker could claim it from the queue. */
export function isOpen({ record, generation: { queue } }, { realm }) {
  if (queue.callWith(record.ticket) !== record) return false;
  return queue.tickets.isOpen(record.ticket, realm.exports.openInQueue(queue.numberOf(record)));
}

/** Its worker says so a few operations before the task is called. */
export const isMarkedBegun = (request) =>
  holderOf(request) !== undefined && request.generation.queue.tickets.hasBegun(request.record.ticket);

/** Whether a worker keeps replies that its ring had no room for. */
export function isBackedUp({ realm, setup }) {
  const { BACKED_UP, REPLIES, WRITTEN } = realm.exports.layout;
  return (new Int32Array(setup.link)[REPLIES.words + WRITTEN] & BACKED_UP) !== 0;
}
