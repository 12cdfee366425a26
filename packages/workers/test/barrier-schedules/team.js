// One team with a random program, the master's part in it, and the checks of what its members do.

/** What may go wrong, to one member. An abort is the master's `fail` with no death. */
const MISHAPS = ['none', 'none', 'disagreement', 'early return', 'failure', 'abort', 'death', 'death'];
const OWN_ERROR = new Error('The task has failed.');
/** Another order of the pieces gives another total. */
const combine = (total, next) => (total * 31 + next) % 1_000_003;
const describe = (call) => (call === undefined ? 'return' : Object.values(call).join(' '));

function drawCall(random) {
  const method = ['barrier', 'barrier', 'for', 'reduce', 'find', 'locate'][random(6)];
  return method === 'barrier' || method === 'locate'
    ? { method }
    : { method, count: random(13), grain: 1 + random(2) };
}

/** Two of them, so that a later match can be found first. */
const matchesOf = ({ count, grain }) =>
  [(count * 5 + grain) % 14, (count * 5 + grain + 2) % 14].filter((i) => i < count);
const firstMatch = (call, from, to) =>
  matchesOf(call)
    .sort((a, b) => a - b)
    .find((i) => i >= from && i < to) ?? -1;

export class Team {
  /** The name of the step before which its victim has died, if it has. */
  diedBefore = undefined;
  #world;
  /** By rank: the calls that it is to make, and how many it has begun, counting its return. */
  #programs;
  #begun;
  /** By call: how often each index of its loop has been run. */
  #runs;
  /** The ranks that have given the team a reason to fail. */
  #causes = new Set();
  #slots;
  #cores;
  #victim;
  /** The index of the call that the mishap comes at. */
  #when;

  /** `world` is that of explore.js. */
  constructor(world) {
    const { random } = (this.#world = world);
    const size = 2 + random(3);
    const calls = Array.from({ length: 1 + random(5) }, () => drawCall(random));
    const firstSlot = random(size);
    this.mishap = MISHAPS[random(MISHAPS.length)];
    this.#victim = random(size);
    this.#when = random(calls.length);
    this.#cores = [1, size][random(2)];
    this.#slots = Array.from({ length: size }, (_, rank) => (firstSlot + rank) % size);
    this.#programs = this.#slots.map(() => [...calls]);
    this.#begun = this.#slots.map(() => 0);
    this.#runs = calls.map(() => []);
    const own = this.#programs[this.#victim];
    if (this.mishap === 'early return') own.length = this.#when;
    while (this.mishap === 'disagreement' && describe(own[this.#when]) === describe(calls[this.#when]))
      own[this.#when] = drawCall(random);
  }

  toString() {
    const programs = this.#programs.map((calls, rank) => `member ${rank}: ${calls.map(describe).join(', ')}`);
    return [`Mishap: ${this.mishap}, for member ${this.#victim}. Cores: ${this.#cores}.`, ...programs].join(
      '\n',
    );
  }

  run() {
    const { scheduler, memory, random, source, viewsFor } = this.#world;
    const shared = Object.assign(new source.TeamWords(this.#world.buffer), viewsFor('master'));
    const names = this.#slots.map((_, rank) => `member ${rank}`);
    const asMaster = (action) => scheduler.spawn('master', action);
    asMaster(() => shared.open(this.#slots));
    scheduler.run();

    const steps = random(30 * this.#runs.length);
    const fail = () => {
      scheduler.step('fails the team', undefined, () => void this.#causes.add(this.#victim));
      shared.fail(this.#victim);
    };
    for (const [rank, name] of names.entries()) {
      const life = this.mishap === 'death' && rank === this.#victim ? steps : Infinity;
      const views = viewsFor(name);
      memory.tell('master', name);
      scheduler.spawn(
        name,
        () => this.#runMember(rank, views),
        life,
        (next) => {
          this.diedBefore = next;
          memory.tell(name, 'master');
          asMaster(fail);
        },
      );
    }
    if (this.mishap === 'abort')
      asMaster(() => {
        for (let i = 0; i < steps; i++) source.clock.now();
        fail();
      });
    scheduler.run();

    for (const name of names) memory.tell(name, 'master');
    asMaster(() => this.#checkEnd(shared.culprit));
    scheduler.run();
  }

  /** What a worker does with a task of a team. */
  #runMember(rank, views) {
    const { source, scheduler, buffer, link } = this.#world;
    const note = (name, action) => scheduler.step(name, undefined, () => void action());
    const setup = { queue: buffer, link, slot: this.#slots[rank], cores: this.#cores, memory: {} };
    const teamwork = new source.Teamwork(setup);
    Object.assign(teamwork.barrier.shared, views);
    // Its count of steps is no part of the barrier.
    teamwork.words = undefined;
    const member = new source.Member({ aborted: false }, setup, teamwork);
    const team = new source.TeamView(member);
    const throwOwn = () => {
      note('fails', () => this.#causes.add(rank));
      throw OWN_ERROR;
    };
    try {
      for (const [index, { method, count, grain }] of this.#programs[rank].entries()) {
        const fails = this.mishap === 'failure' && rank === this.#victim && index === this.#when;
        const body = (from, to) => {
          if (fails) throwOwn();
          note(`runs piece ${from}`, () => this.#checkPiece(index, from, to));
          return method === 'find' ? firstMatch({ count, grain }, from, to) : 100 * index + from;
        };
        if (fails && count === undefined) throwOwn();
        note(`calls ${method}`, () => this.#begun[rank]++);
        const { ARRAY, operation } = source;
        let total;
        if (method === 'locate')
          total = member.perform(ARRAY, (crew) =>
            crew.locate(operation(ARRAY), { address: 100 * index + rank }),
          ).address;
        else if (method === 'reduce') total = team.reduce(count, body, combine, 1, { grain });
        else total = team[method](count, body, { grain });
        note('passes', () => this.#checkPassing(rank, index, total));
      }
      note('returns', () => this.#begun[rank]++);
      member.leave();
      // It can still die before it has replied.
      note('replies', () => {});
    } catch (error) {
      note('throws', () => this.#checkThrow(rank, error));
      member.fail();
    }
  }

  /** Whether the members make different calls at that index, so that their pieces may overlap. */
  #differAt(index, ranks = [...this.#slots.keys()]) {
    return new Set(ranks.map((rank) => describe(this.#programs[rank][index]))).size > 1;
  }

  #check(holds, fault) {
    this.#world.scheduler.check(holds, fault);
  }

  #checkPiece(index, from, to) {
    const runs = this.#runs[index];
    for (let i = from; i < to; i++) {
      runs[i] = (runs[i] ?? 0) + 1;
      this.#check(runs[i] === 1 || this.#differAt(index), `Index ${i} of call ${index} runs twice.`);
    }
  }

  #checkPassing(rank, index, total) {
    const { method, count = 0, grain } = this.#programs[rank][index];
    const passes = `Member ${rank} passes call ${index}`;
    const runs = this.#runs[index];
    this.#check(Math.min(...this.#begun) > index, `${passes} before all have arrived.`);
    this.#check(!this.#differAt(index), `${passes}, though the members disagree.`);
    if (method === 'locate') this.#check(total === 100 * index, `${passes} with the address ${total}.`);
    const match = method === 'find' ? firstMatch({ count, grain }, 0, count) : -1;
    if (method === 'find')
      this.#check(total === match, `${passes} with the match ${total}, and not ${match}.`);
    // The pieces behind a match may be skipped.
    if (match >= 0) return;
    this.#check(
      runs.length === count && !runs.includes(undefined),
      `${passes} without exactly its pieces run.`,
    );
    if (method !== 'reduce') return;
    let expected = 1;
    for (let from = 0; from < count; from += grain) expected = combine(expected, 100 * index + from);
    this.#check(total === expected, `${passes} with a total of ${total}, and not ${expected}.`);
  }

  /** Whether another member has begun a different call in the place of this one's present call. */
  #canSeeDisagreement(rank) {
    const index = this.#begun[rank] - 1;
    return this.#begun.some((begun, other) => begun > index && this.#differAt(index, [rank, other]));
  }

  #checkThrow(rank, error) {
    const disagrees =
      this.#canSeeDisagreement(rank) && error.message.startsWith('The members of a team disagree');
    // A member that disagrees fails the team before its own throw comes here.
    const hasCause = this.#causes.size > 0 || this.#slots.some((_, other) => this.#canSeeDisagreement(other));
    const follows = error.name === 'AbortError' && hasCause;
    this.#check(error === OWN_ERROR || disagrees || follows, `Member ${rank} throws for no reason: ${error}`);
    if (disagrees) this.#causes.add(rank);
  }

  #checkEnd(culprit) {
    const isRight = this.#causes.size === 0 ? culprit === -1 : this.#causes.has(culprit);
    this.#check(isRight, `The culprit is ${culprit}, but the team has failed by [${[...this.#causes]}].`);
  }
}
