// The parser that both sides of the tables suite share. A row's key is its first three fields:
//
//   2001-03-14,ORD,ATL,-12,606     date, origin, destination, delay, distance

const [COMMA, NEWLINE, MINUS, ZERO] = Buffer.from(',\n-0');
export const KEY_LENGTH = 18;

export interface Share {
  csv: Uint8Array;
  from: number;
  to: number;
}

/** For each row that begins in the share. */
export function readFlights({ csv, from, to }: Share, onRow: (start: number, delay: number) => void): void {
  let at = from;
  while (at > 0 && csv[at - 1] !== NEWLINE) at++;
  while (at < to) {
    const start = at;
    at += KEY_LENGTH + 1;
    const sign = csv[at] === MINUS ? -1 : 1;
    if (sign < 0) at++;
    let delay = 0;
    for (; csv[at] !== COMMA; at++) delay = delay * 10 + csv[at] - ZERO;
    while (csv[at] !== NEWLINE) at++;
    at++;
    onRow(start, (sign * delay) | 0);
  }
}

export function shareOf(csv: Uint8Array, rank: number, workers: number): Share {
  const edge = (i: number): number => Math.floor((csv.length * i) / workers);
  return { csv, from: edge(rank), to: edge(rank + 1) };
}
