// A loop over an array of structs with one handle, a cursor, which moves along it.

import { checkInteger, checkType, isThenable } from '../arguments.js';
import { CyclepoolError } from '../errors.js';
import { checkHandle } from './fields.js';
import type { Position, Rows, Shape } from './handle.js';
import { type Body, loopFor } from './loops.js';

export function scan(shape: Shape, structs: unknown, body: Body, from = 0, to?: number): void {
  const {
    $tenure: tenure,
    $address: first,
    $length: length,
  } = checkHandle('structs', structs, shape, true) as Rows;
  const end = to === undefined ? length : to;
  checkType('body', body, 'function');
  checkInteger('from', from, 0, length);
  checkInteger('to', end, from, length);
  const { name, size } = shape.schema;
  const position: Position = { tenure, address: (first + from * size) | 0 };
  const cursor = new shape.Cursor(position);
  const check = (result: unknown): void => {
    if (typeof result === 'object' && isThenable(result)) refusePromise(result);
    tenure.check(name);
  };
  try {
    loopFor(body, end - from)(body, cursor, position, { from: from | 0, to: end | 0, size }, check);
  } finally {
    position.tenure = undefined;
  }
}

function refusePromise(promise: PromiseLike<unknown>): never {
  // It will reject if it goes on to use the cursor, and nobody else can get it.
  promise.then(undefined, () => {});
  throw new CyclepoolError(
    'ERR_INVALID_ARGUMENT',
    'The body of scan must be synchronous, but has returned a promise. To await for each struct, loop over structs.at(index).',
  );
}
