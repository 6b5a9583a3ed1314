import { printable } from '../../diagnostics/report/text.js';

/** The interval between progress lines. A run that is shorter than this shows no progress. */
const PROGRESS_MILLISECONDS = { terminal: 500, log: 5000 };

const COLOURS: [line: RegExp, code: number][] = [
  [/^(ON |No problem)/, 32],
  [/^OFF/, 90],
  [/^(Problem|\d+ problem)/, 31],
  [/^(Not varied|Warning|Note)/, 33],
];

/** A copy of the shell's variables, which describe the terminal. An env file replaces `process.env` later. */
export const SHELL = { ...process.env };

export function print(text: string, stream: NodeJS.WriteStream = process.stdout): void {
  const coloured = stream.isTTY && stream.hasColors(SHELL);
  const lines = text.split('\n').map((raw) => {
    const line = printable(raw);
    const code = coloured ? COLOURS.find(([pattern]) => pattern.test(line))?.[1] : undefined;
    return code ? `\u001B[${code}m${line}\u001B[0m` : line;
  });
  stream.write(`${lines.join('\n')}\n`);
}

/** Prints JSON. Since JSON has no `undefined`, a property that has to be unset is shown as `null`. */
export function printJson(value: unknown): void {
  const lines = JSON.stringify(value, (_, item: unknown) => item ?? null, 2).split('\n');
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}

/** Does some work that blocks the process, and shows a line about it for that time if there is a terminal. */
export function withStatus<T>(text: string, work: () => T): T {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(text);
  try {
    return work();
  } finally {
    if (stderr.isTTY) stderr.write('\r\u001B[K');
  }
}

export function progressReporter(): { update(checked: number, total: number): void; finish(): void } {
  const { stderr } = process;
  const interval = PROGRESS_MILLISECONDS[stderr.isTTY ? 'terminal' : 'log'];
  let last = Date.now();
  let shown = false;
  return {
    update(checked, total) {
      if (Date.now() - last < interval) return;
      [last, shown] = [Date.now(), true];
      const text = `Checked ${checked} of ${total} combinations`;
      stderr.write(stderr.isTTY ? `\r${text}` : `${text}\n`);
    },
    finish() {
      if (shown && stderr.isTTY) stderr.write('\r\u001B[K');
    },
  };
}
