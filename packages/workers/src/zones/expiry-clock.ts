import { CLOCK_OFFSET } from '../real-time.js';

/** The time by which entries expire. It follows a test's fake `performance.now`. */
export function expiryClock(): number {
  return performance.now() + CLOCK_OFFSET;
}
