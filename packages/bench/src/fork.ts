import { type ForkOptions, fork } from 'node:child_process';
import { once } from 'node:events';

/** Runs a file with a JSON argument, and resolves with the message that it sends. What it prints goes to standard error. */
export async function askChild<T>(
  file: URL,
  argument: object,
  label: string,
  options?: ForkOptions,
): Promise<T> {
  const child = fork(file, [JSON.stringify(argument)], { stdio: ['ignore', 2, 2, 'ipc'], ...options });
  let answer: T | undefined;
  child.once('message', (message) => {
    answer = message as T;
  });
  const [code, signal] = await once(child, 'close');
  if (answer === undefined || code !== 0)
    throw new Error(`${label} failed (${signal ?? `exit code ${code}`})`);
  return answer;
}
