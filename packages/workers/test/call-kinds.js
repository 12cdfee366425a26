// Inputs that reach a worker in different ways, and workers that are blocked at a chosen moment.

import { blockUntil } from './fixtures/journal.js';
import { closings } from './fixtures/watched.js';
import { code, MiB } from './helpers.js';

const copied = (cargo) => ({ cargo });
const moved = (cargo) => ({ cargo, transfer: [cargo] });

/** Each makes something for an input to carry, and the call's `transfer`. */
export const CARGOES = {
  'a number': () => copied(1),
  'a large array': () => copied(new Uint8Array(MiB)),
  'more strings than the queue holds': () => copied([...'abcde'].map((letter) => letter.repeat(MiB))),
  'a Blob': () => copied(new Blob(['text'])),
  'a small moved buffer': () => moved(new ArrayBuffer(8)),
  'a large moved buffer': () => moved(new ArrayBuffer(MiB)),
  'a moved port': () => moved(new MessageChannel().port1),
};
export const KINDS = Object.keys(CARGOES);
export const COPIED_PARCELS = ['a large array', 'more strings than the queue holds', 'a Blob'];
export const MOVED_PARCELS = ['a large moved buffer', 'a moved port'];

/** Makes a call that notes `ran NAME`, and gives its name and slot. `name` may be a getter's function. */
export function send(master, kind, name, { method = 'run', ...options } = {}) {
  const { cargo, transfer } = CARGOES[kind]();
  const input = {
    cargo,
    get name() {
      return typeof name === 'function' ? name() : name;
    },
  };
  const sign = ({ cycle }, { note }, { name }) => note(`ran ${name}`) ?? { name, slot: cycle.worker };
  return master[method]('evaluate', code(sign, input), transfer ? { transfer, ...options } : options);
}

/** Resolves once a timer blocks the idle worker of this slot, which it does until `unblock` is noted. */
export async function blockByTimer({ master, note, noted }, slot) {
  const arm = ({ cycle }, { note, noted, blockUntil }, slot) => {
    if (cycle.worker === slot)
      noted('block').then(() => setTimeout(() => note('blocked') ?? blockUntil('unblock')));
  };
  await master.broadcast('evaluate', code(arm, slot));
  note('block');
  await noted('blocked');
}

/**
 * Has a worker claim the call that `makeCall` makes, and block before the parcel can come, until `unblock` is noted.
 * Then it goes on, or with `dies` exits. Any other worker must be busy.
 */
export async function blockAfterClaim({ evaluate, journal, note, noted }, makeCall, dies = false) {
  const occupy = ({ cycle }, { afterTurns, blockUntil, note }, dies) => {
    note('occupied');
    blockUntil('claim');
    afterTurns(() => {
      note('blocked');
      blockUntil('unblock');
      if (dies) process.exit(1);
    });
    return cycle.worker;
  };
  const occupier = evaluate(occupy, dies);
  await noted('occupied');
  const call = makeCall();
  note('claim');
  blockUntil(journal, 'blocked');
  return { call, slot: await occupier };
}

/** Waits until the objects that `watched` made under these names are closed, and gives the names of all that are. */
export async function closed({ lines, noted }, ...names) {
  await Promise.all(names.flatMap(closings).map((line) => noted(line)));
  return [...new Set(lines(/^closed/).map((line) => line.split(' ')[1]))].sort();
}
