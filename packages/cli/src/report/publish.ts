import { fstatSync, writeFileSync } from 'node:fs';

export const DEFAULT_REPORT = 'bench-report.html';

/** A benchmark's results, in each form. */
export interface Report {
  json: object;
  text: string;
  html: string;
}

const ignore = (): void => {};

/** A write that fails is also an `error` event, which would end the process. */
export function tolerateErrors(stream: NodeJS.WriteStream): NodeJS.WriteStream {
  return stream.off('error', ignore).on('error', ignore);
}

/** For progress, whose loss must not cost the results. */
export function say(text: string): void {
  tolerateErrors(process.stderr).write(text);
}

/** Writes a line to standard output, and rejects unless all of it was taken. */
export async function print(what: string, text: string): Promise<void> {
  const line = `${text}\n`;
  try {
    // Node's stream does not notice when a file takes only a part, as on a disk that fills up.
    if (fstatSync(1).isFile()) return writeFileSync(1, line);
    await new Promise<void>((resolve, reject) =>
      tolerateErrors(process.stdout).write(line, (error) => (error ? reject(error) : resolve())),
    );
  } catch (cause) {
    throw new Error(`${what} could not be written to standard output: ${(cause as Error).message}`, {
      cause,
    });
  }
}

/** Tries both outputs, so that the figures are not lost if one of them fails. */
export async function publish({ json, text, html }: Report, path: string, isJson: boolean): Promise<void> {
  const failures: string[] = [];
  await print('The results', isJson ? JSON.stringify(json, null, 1) : text).catch(({ message }) =>
    failures.push(message),
  );
  try {
    writeFileSync(path, html);
    say(`\nReport with charts: ${path}\n`);
  } catch (error) {
    failures.push(`The report could not be written to ${path}: ${(error as Error).message}`);
  }
  if (failures.length > 0) throw new Error(failures.join('\n'));
}
