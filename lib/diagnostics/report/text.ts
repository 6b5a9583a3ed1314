import type { ReportChoice, ReportEntry, ReportJson } from './condition-report.js';
import { listOf } from './outcomes.js';
import { gaveLine, readLine } from './user-code.js';

/**
 * Escapes control characters and line separators. Names and messages come from the application, and must not move the cursor or forge a
 * line.
 */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

export function entryLines({ name, kind, module, active, outcomes, reads = [], gave }: ReportEntry): string[] {
  const head = `${active ? 'ON ' : 'OFF'}  ${name} (${kind} in ${module})`;
  const lines = [
    ...outcomes.map(({ matched, message }) => `${matched ? '+' : '-'} ${message}`),
    ...reads.map(readLine),
    ...(gave ? [gaveLine(gave)] : []),
  ];
  return [head, ...lines.map((line) => `       ${line}`)].map(printable);
}

export function choiceLines({ token, module, consumers, winner, candidates }: ReportChoice): string[] {
  const place = consumers.length > 0 ? `for ${listOf(consumers)} in ${module}` : `in ${module}`;
  const others = listOf(candidates.filter((name) => name !== winner));
  return [
    printable(`${token} ${place}: ${winner === null ? `no winner among ${others}` : `${winner} wins over ${others}`}`),
  ];
}

export const warningLines = (warnings: readonly string[]): string[] =>
  warnings.map((message) => printable(`Warning: ${message}`));

export function reportText(report: ReportJson): string {
  const { profiles, entries, choices, warnings, secrets = [], ignoredWarnings = [] } = report;
  const sections = [
    [printable(`Active profiles: ${profiles.join(', ') || 'none'}`)],
    entries.filter(({ active }) => active).flatMap(entryLines),
    entries.filter(({ active }) => !active).flatMap(entryLines),
    choices.flatMap(choiceLines),
    secrets.map(({ variable, file }) => printable(`Secret: ${variable} is from ${file}`)),
    [...warningLines(warnings), ...ignoredWarnings.map((message) => printable(`Ignored warning: ${message}`))],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
