import { writeFileSync } from 'node:fs';

export const DEFAULT_REPORT = 'bench-report.html';

/** A benchmark's results, in each form. */
export interface Report {
  json: object;
  text: string;
  html: string;
}

/** Prints first, so that the figures are not lost if the file cannot be written. */
export function publish({ json, text, html }: Report, path: string, isJson: boolean): void {
  console.log(isJson ? JSON.stringify(json, null, 1) : text);
  writeFileSync(path, html);
  console.error(`\nReport with charts: ${path}`);
}
