// Numbers as words, for terminals and pages.

export function digits(value: number): string {
  return value >= 999.5 ? value.toFixed(0) : value.toPrecision(3);
}

export function formatTime(nanoseconds: number): string {
  const power = Math.min(Math.max(Math.floor(Math.log10(nanoseconds) / 3), 0), 3);
  return `${digits(nanoseconds / 1000 ** power)} ${['ns', 'µs', 'ms', 's'][power]}`;
}

export function formatSize(bytes: number): string {
  const power = Math.min(Math.max(Math.floor(Math.log2(bytes) / 10), 0), 3);
  return `${Number(digits(bytes / 1024 ** power))} ${['B', 'KiB', 'MiB', 'GiB'][power]}`;
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
