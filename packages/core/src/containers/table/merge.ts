// A merge first does all that can fail: it looks up the keys, runs the rules, and makes room. Only then does it write.

import { checkType, readOptions } from '../../arguments.js';
import type { TypedArray } from '../../bytes.js';
import { CyclepoolError } from '../../errors.js';
import { checkValue } from './column.js';
import { describe, type RowKeys, type Shape } from './shape.js';

export interface Contents {
  readonly keys: RowKeys;
  readonly shape: Shape;
}

type Rule = (mine: unknown, theirs: unknown) => unknown;

export function merge(mine: Contents, theirs: Contents, givenRules: object): void {
  const { keys, shape } = mine;
  const pool = keys.tenancy.ownPool();
  const other = theirs.keys;
  other.tenancy.check();
  if (describe(shape) !== describe(theirs.shape)) {
    throw new CyclepoolError(
      'ERR_INVALID_ARGUMENT',
      `A Table with ${describe(shape)} cannot take in one with ${describe(theirs.shape)}.`,
    );
  }
  const names = shape.columns.map(([name]) => name);
  const rules = readOptions('the rules', givenRules, names) as Record<string, Rule | undefined>;
  const theirColumn = (name: string): TypedArray =>
    other.columns[theirs.shape.columns.findIndex(([each]) => each === name)];

  const { size } = keys;
  const match = keys.match(other);
  const { rows } = match;

  const check = (): void => {
    keys.tenancy.check();
    other.tenancy.check();
    if (keys.size !== size || other.size !== rows.length)
      throw new CyclepoolError('ERR_INVALID_ARGUMENT', 'A rule of merge must not add rows to either table.');
  };
  const ruled = names.map((name, i) => {
    const rule = rules[name];
    if (rule === undefined) return undefined;
    checkType(`The rule for column "${name}"`, rule, 'function');
    const [own, values] = [keys.columns[i], theirColumn(name).slice(0, rows.length)];
    for (let row = 0; row < rows.length; row++) {
      if (rows[row] >= size) continue;
      const value = rule(own[rows[row]], values[row]);
      if (typeof value !== typeof values[row])
        checkValue(`The result of the rule for column "${name}"`, values, value);
      values[row] = value as never;
    }
    check();
    return values;
  });
  check();

  const left = keys.grow(pool, match.room);
  keys.addKeysOf(other, match);
  for (const [i, name] of names.entries()) {
    const [own, values] = [keys.columns[i], ruled[i] ?? theirColumn(name)] as Float64Array[];
    // A new row takes its value as it is, since 0 and -0 add up to 0.
    const summed = ruled[i] === undefined ? size : 0;
    for (let row = 0; row < rows.length; row++)
      own[rows[row]] = rows[row] < summed ? own[rows[row]] + values[row] : values[row];
  }
  const isGone = other.tenancy.isGone;
  keys.leave(pool, left);
  if (isGone) other.tenancy.check();
}
