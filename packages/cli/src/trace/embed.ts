/** JSON that cannot end the script element around it. */
export function embed(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}

/** The bytes that it takes in the page, with its comma. */
export function sizeOf(value: unknown): number {
  return Buffer.byteLength(embed(value)) + 1;
}
