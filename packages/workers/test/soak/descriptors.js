import { existsSync, readdirSync, readlinkSync } from 'node:fs';

/** Only Linux says what a descriptor is for. */
function describe(fd) {
  try {
    return `${fd}: ${readlinkSync(`/dev/fd/${fd}`)}`;
  } catch {
    return fd;
  }
}

/** Undefined on a system that does not list them. */
export function openDescriptors() {
  return existsSync('/dev/fd') ? readdirSync('/dev/fd').map(describe) : undefined;
}
