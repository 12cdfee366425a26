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
