// Bytes that tell which call they belong to.

const markOf = (key) =>
  [...String(key)].reduce((mark, digit) => (mark * 31 + digit.charCodeAt(0)) % 251, 1) + 1;

export const marked = (bytes, key) => bytes.fill(markOf(key));

export function isMarked(bytes, key, size) {
  const mark = markOf(key);
  if (bytes?.length !== size) return false;
  for (let i = 0; i < size; i++) if (bytes[i] !== mark) return false;
  return true;
}

/** Whether an input or a result still shows what the lease did that its call was passed. */
export const showsLent = (value, { lent }) =>
  lent === undefined || isMarked(value.lent, `${lent.from.id} 0`, lent.from.resultSize);
