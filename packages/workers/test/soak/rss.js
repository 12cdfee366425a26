// Whether a long life's memory levels off.

import { existsSync, readFileSync } from 'node:fs';

export const RSS_SAMPLES = 20;
/** RSS has levelled off if its last quarter is at most this many times its second. Judged only on long runs. */
const MAX_RSS_GROWTH = 1.15;
const MIN_CALLS_TO_JUDGE_RSS = 500_000;
const MAPPINGS = '/proc/self/smaps';
/** A mapping of 2 GiB, and its resident KiB. */
const WASM_MAPPING = /^Size: +2097152 kB\n(?:.*\n)*?Rss: +(\d+) kB/gm;

/**
 * In MiB. The pages of `wasm: true` never go back, so they rise with the most places that leases have ever pinned at once.
 * They are counted apart, where the system tells of them.
 */
export function sampleRss(hasWasm) {
  const all = Math.round(process.memoryUsage.rss() / 2 ** 20);
  const found =
    hasWasm && existsSync(MAPPINGS) ? [...readFileSync(MAPPINGS, 'utf8').matchAll(WASM_MAPPING)] : [];
  const wasm = Math.round(found.reduce((sum, [, size]) => sum + Number(size), 0) / 2 ** 10);
  return { rest: all - wasm, wasm };
}

export function reportRss(samples, calls, hasWasm, findings) {
  const rss = samples.map(({ rest }) => rest);
  const quarter = (n) =>
    rss.slice((n * RSS_SAMPLES) / 4, ((n + 1) * RSS_SAMPLES) / 4).reduce((a, b) => a + b, 0);
  const growth = quarter(3) / quarter(1);
  const isApart = samples.some(({ wasm }) => wasm > 0);
  let excuse = hasWasm && !isApart ? 'not judged, since the pages of wasm cannot be told apart' : undefined;
  if (calls < MIN_CALLS_TO_JUDGE_RSS) excuse = 'too short a run to judge';
  if (isApart)
    console.log(`  MiB resident in the memory of wasm: ${samples.map(({ wasm }) => wasm).join(' ')}`);
  console.log(`  RSS in MiB${isApart ? ', without those' : ''}: ${rss.join(' ')}`);
  console.log(
    `  RSS, last quarter over second: ${growth.toFixed(2)} (${excuse ?? `at most ${MAX_RSS_GROWTH}`})`,
  );
  if (excuse === undefined && growth > MAX_RSS_GROWTH) findings.add('RSS growing', growth);
}
