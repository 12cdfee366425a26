// What is bundled for each realm. Code that awaits has to be in here, for its microtasks to be that thread's.

import './web-assembly.js';

export { KeptMemory } from '@cyclepool/core/internal';
export { Dispatcher } from '../../../src/master/dispatch/dispatcher.ts';
export { Reporter } from '../../../src/master/events.ts';
export { Generation } from '../../../src/master/lifecycle/generation.ts';
export { Supervisor } from '../../../src/master/lifecycle/supervisor.ts';
export { WasmPlaces } from '../../../src/master/memory/wasm-places.ts';
export { Teamwork } from '../../../src/teams/crew.ts';
export { ARRAY } from '../../../src/teams/operations.ts';
export { BELL, TeamWords } from '../../../src/teams/words.ts';
export { Lifecycle } from '../../../src/thread/lifecycle.ts';
export * as layout from '../../../src/transport/layout.ts';
export { openInQueue, Tickets } from '../../../src/transport/tickets.ts';
export { createModule } from './module.js';
export { User } from './user.js';

export const settle = async (action) => action();

// Stacks would take most of the time.
Error.stackTraceLimit = 0;
