import { inspect } from 'node:util';

const MAX_CAUSES = 4;

/** An error's message, with what its causes add. Of anything else, all that is in it. */
export function describeThrown(thrown: unknown, depth = 0): string {
  if (!(thrown instanceof Error))
    return inspect(thrown, { depth: 6, compact: true, breakLength: Number.POSITIVE_INFINITY });
  const message =
    String(thrown.message) || `${thrown.name} ${describeThrown({ ...thrown })}`.replace(/ {}$/, '');
  const cause = thrown instanceof AggregateError ? (thrown.errors[0] ?? thrown.cause) : thrown.cause;
  if (cause === undefined || depth === MAX_CAUSES) return message;
  const more = describeThrown(cause, depth + 1);
  return message.includes(more) ? message : `${message} (${more})`;
}
