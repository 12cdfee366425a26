import type { WorkerReport } from './job.js';
import type { Summary } from './summary.js';

/** Escapes what could steer a terminal: control characters, and those that reorder text. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function formatJson(summary: Summary): string {
  return JSON.stringify(summary, null, 1).split('\n').map(printable).join('\n');
}

const number = (value: number, width = 0): string => value.toLocaleString('en-US').padStart(width);

export function formatSummary({ requests, malformed, bytes, status, top }: Summary): string {
  return [
    `Requests   ${number(requests)}`,
    `Malformed  ${number(malformed)}`,
    `Bytes      ${number(bytes)}`,
    '',
    'Status    Requests',
    ...Object.keys(status)
      .sort()
      .map((code) => `${code} ${number(status[code], 14)}`),
    '',
    '   Requests              Bytes  Path',
    ...top.map((row) => `${number(row.requests, 11)} ${number(row.bytes, 18)}  ${printable(row.path)}`),
    '',
  ].join('\n');
}

export function formatWorkers(workers: WorkerReport[]): string {
  return [
    'Worker   Arena peak  Cleanups run',
    ...workers.map(
      ({ slot, peak, cleanups }) =>
        `${number(slot, 6)} ${number(Math.ceil(peak / 1024), 8)} KiB  ${cleanups.join(', ')}`,
    ),
  ].join('\n');
}

export function formatProgress(share: number): string {
  return `[${'#'.repeat(Math.round(share * 30)).padEnd(30)}] ${Math.floor(share * 100)}%`;
}
