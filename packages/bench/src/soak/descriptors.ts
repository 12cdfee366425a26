import { existsSync, readdirSync, readlinkSync } from 'node:fs';

/** Only Linux says what a descriptor is for. */
function describe(fd: string): string {
  try {
    return `${fd}: ${readlinkSync(`/dev/fd/${fd}`)}`;
  } catch {
    return fd;
  }
}

/** Lowest first, or undefined on a system that does not list them. */
export function openDescriptors(): string[] | undefined {
  if (!existsSync('/dev/fd')) return undefined;
  return readdirSync('/dev/fd')
    .sort((a, b) => Number(a) - Number(b))
    .map(describe);
}
