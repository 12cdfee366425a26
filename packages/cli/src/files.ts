// Checks of the paths that users give. They come before the work, which may take minutes.

import { accessSync, constants, type Stats, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Returns the absolute path. */
export function checkInput(what: string, given: string): string {
  const path = resolve(given);
  if (statsOf(path)?.isFile()) return path;
  throw new Error(`${what} must be a file, but there is none at ${path}.`);
}

/** Returns the absolute path. `others` are the command's other files, which it must not replace. */
export function checkOutput(what: string, given: string, others: (string | undefined)[]): string {
  const path = resolve(given);
  const stats = statsOf(path);
  const refusal = (reason: string): Error => new Error(`${what} cannot be written to ${path}: ${reason}.`);
  const isSame = (other: string | undefined): boolean => {
    const { dev, ino } = (other && statsOf(other)) || {};
    return other === path || (stats?.isFile() === true && stats.dev === dev && stats.ino === ino);
  };
  if (others.some(isSame)) throw refusal('the command uses that file for something else');
  // As in "trace --out main.js first.js", where the page's name was forgotten.
  if (/\.[cm]?[jt]s$/.test(path)) throw refusal('that is the name of a script');
  if (stats?.isDirectory()) throw refusal('that is a folder');
  if (!statsOf(dirname(path))?.isDirectory()) throw refusal(`there is no folder ${dirname(path)}`);
  try {
    accessSync(stats === undefined ? dirname(path) : path, constants.W_OK);
  } catch (error) {
    throw refusal(`there is no permission (${(error as NodeJS.ErrnoException).code})`);
  }
  return path;
}
