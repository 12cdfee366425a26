// Finds the accesses of shared memory that the language's memory model leaves in no order, whatever the processor does.
// Two threads' accesses are in order only by way of an atomic read that sees an atomic write.

const OPERATIONS = ['load', 'store', 'add', 'or', 'exchange', 'compareExchange'];
/** The smallest access, in bytes. */
const UNIT = 2;

/**
 * Gives views of a buffer, and an `atomics` for them. Each access is made by `step(name, byteOffset, action)`, which
 * has to call the action. `onRace` gets two accesses as `{ thread, name, isAtomic, writes }`, and their byte offset.
 */
export class WatchedMemory {
  atomics = {};
  #step;
  #onRace;
  /** For each view: its thread, and the typed array behind it. */
  #views = new WeakMap();
  /** For each thread: how many accesses of each thread come before its next. */
  #clocks = new Map();
  /** By byte offset: each thread's last access of each kind, and the clock that the last write has published. */
  #units = new Map();

  constructor(onRace, step = (_name, _offset, action) => action()) {
    this.#onRace = onRace;
    this.#step = step;
    for (const name of OPERATIONS) {
      const operation = Atomics[name];
      this.atomics[name] = (view, index, ...values) => {
        if (!this.#views.has(view)) return operation(view, index, ...values);
        const { thread, array } = this.#views.get(view);
        return this.#access(thread, array, index, name, () => operation(array, index, ...values), values[0]);
      };
    }
  }

  viewFor(thread, array) {
    const view = new Proxy(array, {
      get: (_, key) =>
        /^\d/.test(key) ? this.#access(thread, array, Number(key), 'read', () => array[key]) : array[key],
      set: (_, key, value) =>
        this.#access(thread, array, Number(key), 'write', () => Reflect.set(array, key, value)),
    });
    this.#views.set(view, { thread, array });
    return view;
  }

  /** For a message, or the report of a thread's exit: all that `from` has done comes before what `to` does next. */
  tell(from, to) {
    this.#learn(to, this.#clockOf(from));
  }

  #access(thread, array, index, name, action, expected) {
    const start = array.byteOffset + index * array.BYTES_PER_ELEMENT;
    return this.#step(name, start, () => {
      const before = array[index];
      const result = action();
      const isAtomic = OPERATIONS.includes(name);
      const stores = name === 'compareExchange' ? result === expected : name !== 'read' && name !== 'load';
      // To write back atomically what was there publishes a clock, but can show nobody another value.
      const writes = stores && !(isAtomic && name !== 'store' && array[index] === before);
      for (let offset = start; offset < start + array.BYTES_PER_ELEMENT; offset += UNIT)
        this.#note({ thread, name, isAtomic, writes }, stores, offset);
      return result;
    });
  }

  #note(access, stores, offset) {
    const { thread, name, isAtomic, writes } = access;
    if (!this.#units.has(offset)) this.#units.set(offset, { accesses: new Map(), published: undefined });
    const unit = this.#units.get(offset);
    const clock = this.#clockOf(thread);
    if (isAtomic && name !== 'store') this.#learn(thread, unit.published);
    for (const earlier of unit.accesses.values()) {
      const conflicts = (writes || earlier.writes) && !(isAtomic && earlier.isAtomic);
      if (conflicts && earlier.time > (clock[earlier.thread] ?? 0)) this.#onRace(earlier, access, offset);
    }
    access.time = ++clock[thread];
    unit.accesses.set(`${thread} ${isAtomic} ${writes}`, access);
    if (stores) unit.published = isAtomic ? { ...clock } : undefined;
  }

  #clockOf(thread) {
    if (!this.#clocks.has(thread)) this.#clocks.set(thread, { [thread]: 0 });
    return this.#clocks.get(thread);
  }

  #learn(thread, known) {
    const clock = this.#clockOf(thread);
    for (const other in known) clock[other] = Math.max(clock[other] ?? 0, known[other]);
  }
}
