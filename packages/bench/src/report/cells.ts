// The words and numbers that the text and the HTML report share.

import { digits, formatSize, formatTime } from '@cyclepool/cli/report/format.js';
import { type Machine, remarksOn } from '@cyclepool/cli/report/machine.js';
import type { Result, Row } from '../measure.js';

export function headingsFor(showsTargets: boolean): string[] {
  return ['', 'Median', 'Spread', 'The first row is', '', ...(showsTargets ? ['Target'] : [])];
}

function verdictOn(target: Row['target']): string {
  if (target === undefined) return '';
  const gain = target.times === undefined ? 'faster' : `the speed-up of ${target.times[1]}`;
  const loss = target.note === undefined ? 'slower' : `the ${target.note}`;
  const aim =
    'faster' in target
      ? `${target.faster}× ${gain}`
      : `at most ${'atMost' in target ? `${target.atMost}×` : `${target.atMostMore} ns`} ${loss}`;
  return `${aim}${target.against === undefined ? '' : ` than ${target.against}`}${target.for === undefined ? '' : ` for ${target.for}`}: ${target.met ? 'met' : 'MISSED'}`;
}

export function cellsOf(
  { name, median, spread, ratio, target, notes }: Row,
  index: number,
  showsTargets: boolean,
): string[] {
  return [
    name,
    formatTime(median),
    `±${(spread * 100).toFixed(1)}%`,
    index === 0 ? '' : ratio >= 1 ? `${digits(ratio)}× faster` : `${digits(1 / ratio)}× slower`,
    Object.entries(notes)
      .map(([label, value]) => `${label}: ${digits(value)}`)
      .join(', '),
    ...(showsTargets ? [verdictOn(target)] : []),
  ];
}

/** The machine, and what follows from several results together. */
export function remarks(machine: Machine, results: Result[]): string[] {
  const lines = remarksOn(machine);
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
