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
export const showsLent = (value, { lent }) => lent === undefined || isMarked(value.lent, lent.key, lent.size);

/** The key and the size of a team's array. */
export const arrayOf = ({ id, resultSize }) => ({ key: `${id} array`, size: resultSize + 64 });

/** Whether a member or its result still shows the team's array, if there is one. */
export function showsArray({ array }, call) {
  const { key, size } = arrayOf(call);
  return !call.builds || isMarked(array, key, size);
}
