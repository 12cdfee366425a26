// The words and numbers that the text and the HTML report share.

import type { Result, Row } from '../measure.js';
import type { Machine } from './machine.js';

export const HEADINGS = ['', 'Median', 'Spread', 'The first row is', 'Target', ''];

export const digits = (value: number): string => (value >= 1000 ? value.toFixed(0) : value.toPrecision(3));

export function formatTime(nanoseconds: number): string {
  const power = Math.min(Math.max(Math.floor(Math.log10(nanoseconds) / 3), 0), 3);
  return `${digits(nanoseconds / 1000 ** power)} ${['ns', 'µs', 'ms', 's'][power]}`;
}

export function formatSize(bytes: number): string {
  return bytes < 2 ** 20 ? `${bytes / 1024} KiB` : `${bytes / 2 ** 20} MiB`;
}

export function cellsOf({ name, median, spread, ratio, target, notes }: Row, index: number): string[] {
  const gain = target?.times === undefined ? 'faster' : `the speed-up of ${target.times[1]}`;
  const loss = target?.note === undefined ? 'slower' : `the ${target.note}`;
  const aim =
    target && ('faster' in target ? `${target.faster}× ${gain}` : `at most ${target.atMost}× ${loss}`);
  return [
    name,
    formatTime(median),
    `±${(spread * 100).toFixed(1)}%`,
    index === 0 ? '' : ratio >= 1 ? `${digits(ratio)}× faster` : `${digits(1 / ratio)}× slower`,
    target === undefined
      ? ''
      : `${aim}${target.against === undefined ? '' : ` than ${target.against}`}${target.for === undefined ? '' : ` for ${target.for}`}: ${target.met ? 'met' : 'MISSED'}`,
    Object.entries(notes)
      .map(([label, value]) => `${label}: ${digits(value)}`)
      .join(', '),
  ];
}

/** The machine, and what follows from several results together. */
export function remarks({ hardware, software, quick }: Machine, results: Result[]): string[] {
  const lines = [hardware, software];
  if (quick) lines.push('A quick run: inputs are small and the JIT is cold, so these figures mean little.');
  const bySize = results.filter(({ point }) => point?.chart === 'size');
  if (bySize.length > 0) {
    const lastLoss = bySize.findLastIndex(({ rows }) =>
      rows.some(({ name, ratio }) => name.startsWith('Piscina') && ratio < 1),
    );
    const from = bySize[lastLoss + 1]?.point?.x;
    lines.push(
      `Break-even: borrow beats Piscina ${from === undefined ? 'at no size for good' : `from ${formatSize(from)} on`}.`,
    );
  }
  return lines;
}
