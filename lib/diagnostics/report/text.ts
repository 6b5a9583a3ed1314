import type { ReportChoice, ReportJson } from './condition-report.js';
import type { FoldedEntry } from './folding.js';
import { listOf } from './outcomes.js';
import { gaveLine, readLine } from './user-code.js';

/**
 * Escapes control characters and line separators. Names and messages come from the application, and must not move the cursor or forge a
 * line.
 */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Joins names with commas, in lines of about a hundred characters. */
const wrapped = (names: readonly string[]): string[] => names.join(', ').match(/\S.{0,100}(,(?= )|$)|\S+/g) ?? [];

export function entryLines(entry: FoldedEntry): string[] {
  const { name, kind, module, active, outcomes, reads = [], gave, folded = [] } = entry;
  const head = `${active ? 'ON ' : 'OFF'}  ${name} (${kind} in ${module})`;
  const lines = [
    ...outcomes.map(({ matched, message }) => `${matched ? '+' : '-'} ${message}`),
    ...reads.map(readLine),
    ...(gave ? [gaveLine(gave)] : []),
    ...wrapped(folded.map(printable)).map((line, index) => (index === 0 ? `off with it: ${line}` : `  ${line}`)),
  ];
  return [head, ...lines.map((line) => `       ${line}`)].map(printable);
}

export function choiceLines({ token, module, consumers, winner, candidates }: ReportChoice): string[] {
  const place = consumers.length > 0 ? `for ${listOf(consumers)} in ${module}` : `in ${module}`;
  // A module that is registered twice has two candidates of one name.
  const losers = candidates.filter((_, index) => index !== candidates.indexOf(winner as string));
  const others = listOf(losers.map((name) => (name === winner ? `another ${name}` : name)));
  return [
    printable(`${token} ${place}: ${winner === null ? `no winner among ${others}` : `${winner} wins over ${others}`}`),
  ];
}

export const warningLines = (warnings: readonly string[]): string[] =>
  warnings.map((message) => printable(`Warning: ${message}`));

export const noteLines = (notes: readonly string[]): string[] => notes.map((message) => printable(`Note: ${message}`));

export function reportText(report: ReportJson & { entries: readonly FoldedEntry[] }): string {
  const { profiles, entries, choices, warnings, secrets = [], notes = [], ignoredWarnings = [] } = report;
  const sections = [
    [printable(`Active profiles: ${profiles.join(', ') || 'none'}`)],
    entries.filter(({ active }) => active).flatMap(entryLines),
    entries.filter(({ active }) => !active).flatMap(entryLines),
    choices.flatMap(choiceLines),
    secrets.map(({ variable, file }) => printable(`Secret: ${variable} is from ${file}`)),
    noteLines(notes),
    [...warningLines(warnings), ...ignoredWarnings.map((message) => printable(`Ignored warning: ${message}`))],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
