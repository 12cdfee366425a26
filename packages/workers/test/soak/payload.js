// Inputs and results whose contents say which task they belong to.
//
// A shape has a `form` and a `size`. The forms are 'words', 'text', 'wide text', 'texts', 'shared' and 'blob'. The last
// two cross in a parcel, whatever their size. A size is in bytes, but for wide text in characters. A 'table' of so many
// rows and a 'ring' of so many links are made in a pool. A result may also be a 'tree' of so many nodes, which only the kernel makes.

import { isRing, makeRing } from './ring.js';
import { isTable, makeTable } from './table.js';
import { isTree } from './tree.js';
import { hasFingerprint } from './views.js';

/** Of each string in `texts`. It is below MAX_INLINE_STRING, so the message is as large as the payload. */
const PIECE = 2 ** 20;

export const needsPool = ({ form }) => form === 'table' || form === 'ring';

export function wordsIn({ size }) {
  return Math.ceil(size / 4);
}

export function firstWord(n, part) {
  return Math.imul(n, 0x9e37_79b1) ^ Math.imul(part, 0x85eb_ca6b);
}

export function fillWords(words, n, part) {
  const first = firstWord(n, part);
  for (let i = 0; i < words.length; i++) words[i] = first + i;
  return words;
}

function textOf(form, size, n, part) {
  const label = `${n}${form === 'wide text' ? '→' : '.'}${part} `;
  return label.padEnd(size, label);
}

/** For task `n`. A stream has several parts. */
export function makePayload(shape, n, part = 0, pool = undefined) {
  const { form, size } = shape;
  switch (form) {
    case 'table':
      return makeTable(pool, { first: firstWord(n, part), length: size });
    case 'ring':
      return makeRing(pool, { first: firstWord(n, part), length: size });
    case 'words':
      return fillWords(new Int32Array(wordsIn(shape)), n, part);
    case 'shared':
      return fillWords(new Int32Array(new SharedArrayBuffer(4 * wordsIn(shape))), n, part);
    case 'blob':
      return new Blob([new Uint8Array(size)], { type: `${n}/${part}` });
    case 'texts':
      return Array.from({ length: Math.ceil(size / PIECE) }, (_, i) =>
        textOf(form, Math.min(PIECE, size - i * PIECE), n, part + i),
      );
    default:
      return textOf(form, size, n, part);
  }
}

export function isPayload(value, shape, n, part = 0) {
  const { form, size } = shape;
  if (form === 'tree') return isTree(value, n + part, size);
  if (form === 'table') return isTable(value, { first: firstWord(n, part), length: size });
  if (form === 'ring') return isRing(value, { first: firstWord(n, part), length: size });
  if (form === 'blob') return value instanceof Blob && value.size === size && value.type === `${n}/${part}`;
  if (form === 'text' || form === 'wide text') return value === textOf(form, size, n, part);
  if (form === 'texts') {
    const texts = makePayload(shape, n, part);
    return (
      Array.isArray(value) && value.length === texts.length && texts.every((text, i) => text === value[i])
    );
  }
  return (
    value instanceof Int32Array &&
    hasFingerprint(value, { first: firstWord(n, part), length: wordsIn(shape) })
  );
}
