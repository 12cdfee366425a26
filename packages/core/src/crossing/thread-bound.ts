/**
 * Marks the classes whose instances mean nothing on another thread, with their name. Registered, so that
 * it holds for a second copy of this package too.
 */
export const THREAD_BOUND: unique symbol = Symbol.for('cyclepool.threadBound');
