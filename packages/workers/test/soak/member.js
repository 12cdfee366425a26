// What a member of a team does, between its task's start and its result.

import { failureMessage } from './order.js';

const add = (total, next) => total + next;

/** Throws if an operation gives a wrong value, or as the order says. */
export async function workTogether({ n, misstep }, team) {
  const { rank, size } = team;
  const isOdd = rank === n % size;
  // Some loops have several rounds.
  const count = 1 + (n % 97 === 0 ? n % 10_000 : n % 100);
  const sumOf = (from, to) => {
    if (from === 0 && misstep === 'throws in a piece') throw new Error(failureMessage(n));
    return ((from + to - 1) * (to - from)) / 2;
  };
  if (isOdd && misstep === 'returns early') return;
  const total = team.reduce(count + Number(isOdd && misstep === 'disagrees'), sumOf, add, n, { grain: 1 });
  if ((n + rank) % 3 === 0) await new Promise(setImmediate);
  // A few are too large for the team's memory.
  const values = team.gather(new Int32Array(isOdd && n % 50 === 0 ? 20_000 : 1).fill(n + rank));
  const isRight =
    total === n + (count * (count - 1)) / 2 &&
    values.length === size &&
    values.every((value, other) => value.at(-1) === n + other);
  if (!isRight) throw new Error(`Member ${rank} of team ${n} has got a wrong value.`);
}
