import { readFileSync } from 'node:fs';

/** In bytes. On Linux `maxRSS` starts at the size of the parent that forked, so it is the last resort. */
export function peakRss(): number {
  const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024;
}
