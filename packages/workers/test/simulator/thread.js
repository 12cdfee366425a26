// A simulated thread: an event loop that the scheduler turns, in a realm with a microtask queue of its own.

import { DEATH } from './scheduler.js';

/** Node delivers what waits in these lanes before it runs an immediate. */
const PORTS = ['notices', 'parcels', 'control', 'output'];

export class Thread {
  /** Each lane keeps its own order, and nothing orders one against another. */
  events = [];
  ticks = [];
  listeners = [];
  /** Whether a step of its is under way, though others may be running inside it. */
  isStepping = false;
  /** The scheduler's count, and the time, when its last step began. */
  stepNumber = 0;
  steppedAt = 0;
  /** Whether it is being overtaken at an atomic operation, or has died at one. */
  isInOperation = false;
  /** By the program, which also lets it go on. */
  isHeld = false;
  isDead = false;
  /** It dies at this many atomic operations from now, or when it next has nothing to do. */
  fuse = Infinity;

  constructor(world) {
    this.world = world;
    this.scheduler = world.scheduler;
    this.speed = this.scheduler.pick([1, 1, 1, 5, 0.2, 0.03]);
    this.realm = world.realms.take(this);
    this.scheduler.threads = [...this.scheduler.threads, this];
  }

  get isBlocked() {
    return this.isHeld;
  }

  get canStep() {
    if (this.isStepping) return false;
    return this.fuse !== Infinity || (!this.isBlocked && this.ticks.length + this.events.length > 0);
  }

  /** What keeps its event loop alive, ports aside. */
  get resources() {
    const timers = this.scheduler.timers.filter(({ thread, handle }) => thread === this && handle?.isRefed);
    const events = this.events.filter(({ lane, isRefed }) => lane === 'immediates' || isRefed);
    return [
      ...timers.map(() => 'Timeout'),
      ...events.map(({ isRefed }) => (isRefed ? 'Timeout' : 'Immediate')),
    ];
  }

  post(lane, run) {
    const event = { lane, run };
    if (!this.isDead) this.events.push(event);
    return event;
  }

  cancel(event) {
    const index = this.events.indexOf(event);
    if (index >= 0) this.events.splice(index, 1);
  }

  step() {
    const run = this.isBlocked ? undefined : (this.ticks.shift() ?? this.#takeEvent());
    this.isStepping = true;
    this.stepNumber = this.scheduler.steps;
    this.steppedAt = this.scheduler.now;
    try {
      if (run === undefined) this.die();
      else run();
    } catch (error) {
      if (error !== DEATH) this.world.ledger.fault(`An error escaped: ${error?.stack}`);
    }
    this.realm.runMicrotasks();
    this.isStepping = false;
    this.onStepEnd();
  }

  /** Until `unblock`, or for this long. */
  block(milliseconds) {
    this.isHeld = true;
    if (milliseconds !== Infinity) this.scheduler.addTimer(this, milliseconds, () => this.unblock());
  }

  unblock() {
    this.isHeld = false;
  }

  /** Before each atomic operation. */
  touchMemory() {
    if (this.scheduler.isObserving) return;
    this.isInOperation = true;
    if (!this.isDead) this.scheduler.preempt();
    if (this.isDead || this.fuse-- <= 0) this.die();
    this.isInOperation = false;
  }

  emit(type, value) {
    for (const listener of this.listeners.filter((each) => each.type === type)) listener.callback(value);
  }

  /** Whatever catches the throw can no longer reach another thread. */
  die() {
    if (!this.isDead) {
      this.isDead = true;
      this.scheduler.threads = this.scheduler.threads.filter((thread) => thread !== this);
      this.scheduler.timers = this.scheduler.timers.filter(({ thread }) => thread !== this);
      this.world.memory.forget(this);
      this.onDeath();
    }
    throw DEATH;
  }

  onStepEnd() {}

  onDeath() {}

  #takeEvent() {
    if (this.events.length === 0) return undefined;
    const { lane } = this.scheduler.pick(this.events);
    const isBefore = (event) => event.lane === lane || (lane === 'immediates' && PORTS.includes(event.lane));
    return this.events.splice(this.events.findIndex(isBefore), 1)[0].run;
  }
}
