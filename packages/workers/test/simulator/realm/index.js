// What is bundled for each realm. Code that awaits has to be in here, for its microtasks to be that thread's.

export { Dispatcher } from '../../../src/master/dispatch/dispatcher.ts';
export { BELL, TeamWords } from '../../../src/teams/words.ts';
export { Lifecycle } from '../../../src/thread/lifecycle.ts';
export { createModule } from './module.js';
export { User } from './user.js';

export const settle = async (action) => action();

// Stacks would take most of the time.
Error.stackTraceLimit = 0;
