/** A measuring process leads a group, so that what a task has started ends with it. Windows has no such groups. */
export const HAS_GROUPS = process.platform !== 'win32';

export function killGroup(leader: number): void {
  try {
    process.kill(HAS_GROUPS ? -leader : leader, 'SIGKILL');
  } catch {
    // All have ended.
  }
}
