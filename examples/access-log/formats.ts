// Knows other formats by their marks, so that they are refused by name and not miscounted. Text is Latin-1 here.

// biome-ignore-all lint/suspicious/noControlCharactersInRegex: they are the marks

const PACKED: Record<string, RegExp> = {
  gzip: /\x1f\x8b\x08/,
  bzip2: /BZh\d1AY&SY/,
  xz: /\xfd7zXZ/,
  zstd: /\x28\xb5\x2f\xfd/,
  lz4: /\x04\x22\x4d\x18/,
  compress: /^\x1f\x9d/,
  zip: /PK\x03\x04/,
  '7z': /7z\xbc\xaf\x27\x1c/,
  RAR: /Rar!\x1a\x07/,
  tar: /ustar *\0|\0([0-7 ]{7}[ \0]){3}[0-7 ]{11}/,
  cpio: /^(07070[127][\dA-Fa-f]{70}|\xc7\x71)/,
  ar: /^!<arch>/,
  'UTF-32': /([!-~]\0\0\0){4}/,
  'UTF-16': /([!-~]\0){8}/,
};

/** The time and the quote that begin a request. */
export const RECORD = /\[\d[\w/:.,+ -]{10,40}\] "/;
/** Envoy and Cloud Foundry's router log this time, and other numbers between the status and the size. */
export const PROXY_TIME = /\[\d{4}-\d\d-\d\dT[\d:]+\.\d+(Z|[+-][\d:]+)\] "/;
/**
 * ANSI colours and styles, with what grep and tput write beside them. Other codes stay, to be shown as escapes.
 * Node's stripVTControlCharacters would take those too, and the byte 0x9b out of UTF-8.
 */
export const COLOUR = /\x1b\[[\d;:]*[mK]\x0f?|\x1b\(B/g;

/** For a line that is not plain text. */
export function refusePacked(line: string): void {
  for (const [name, pattern] of Object.entries(PACKED)) {
    if (pattern.test(line))
      throw new Error(`it is or holds a ${name} file; give each log by itself, as plain text or gzip`);
  }
}

/** For a file with no request, by one of its lines. */
export function explainFormat(line: string): string {
  const seems = /^[^"]*\{\s*("|$)/.test(line)
    ? '. It seems to be JSON; take the log lines out first, as with jq'
    : PROXY_TIME.test(line)
      ? ". It seems to be Envoy's or another proxy's format, which has the size elsewhere"
      : '';
  return `no line is in the common or combined log format: client - user [time] "request" status size${seems}`;
}
