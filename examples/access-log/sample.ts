import { closeSync, openSync, writeFileSync } from 'node:fs';

const SECTIONS = ['articles', 'images', 'api/v1/items', 'downloads', 'docs/guide'];
const STATUSES = [200, 200, 200, 200, 200, 200, 200, 304, 304, 301, 404, 500];
const AGENT =
  'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0 Safari/537.36';

/** Writes a made-up log in the combined format. The same arguments always give the same bytes. */
export function writeSample(path: string, lines: number, distinctPaths: number): void {
  let state = 1;
  const random = (): number => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
  const line = (n: number): string => {
    // Each path comes once, and after that the first few are much the most popular.
    const page = n < distinctPaths ? n : Math.floor(random() ** 3 * distinctPaths);
    const target = `/${SECTIONS[page % SECTIONS.length]}/page-${page}.html${random() < 0.2 ? `?ref=${n}` : ''}`;
    const status = STATUSES[Math.floor(random() * STATUSES.length)];
    const size = status === 304 ? '-' : Math.floor(random() * 50_000);
    return `192.0.2.${n % 256} - - [01/Jan/2026:12:00:00 +0000] "GET ${target} HTTP/1.1" ${status} ${size} "https://example.com/" "${AGENT}"\n`;
  };

  const fd = openSync(path, 'w');
  for (let done = 0; done < lines; done += 1000) {
    writeFileSync(
      fd,
      Array.from({ length: Math.min(1000, lines - done) }, (_, i) => line(done + i)).join(''),
    );
  }
  closeSync(fd);
}
