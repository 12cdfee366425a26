// The part of core that needs Node.
export { closeFileOnCleanup, deleteFileOnCleanup, runFileCleanup } from './cleanups.js';
