import { printable } from '../../diagnostics/report/text.js';
import { alwaysRedact } from '../../properties/values/redaction.js';
import { differencesBetween, type Differences, type Side } from '../diff/differences.js';
import { UsageError, type Arguments } from './arguments.js';
import { planSide, type SideResult } from './diff-side.js';
import { readEnvFile } from './env-file.js';
import { findInput } from './loading/input.js';
import { print, printJson } from './terminal.js';

interface Verdict {
  readonly file: string;
  readonly starts: boolean;
  readonly problem: string | null;
}

type Diff = Record<Side, Verdict> & {
  /** The differences, or `null` if a side failed before it had a plan. */
  readonly differences: Differences | null;
};

const SIDES = ['from', 'to'] as const;
const SIGNS = { from: '-', to: '+' };
const TITLES = { route: 'Routes', job: 'Jobs', listener: 'Listeners' };

function sectionsOf(
  { entries, winners, handlers, configured = [], warnings }: Differences,
  files: Record<Side, Verdict>,
): string[] {
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [[title, ...lines.map((line) => `  ${line}`)].map(printable).join('\n')] : [];
  const onlyIn = (side: Side): string[] =>
    entries
      .filter((entry) => entry[side].active)
      .flatMap((entry) => [
        `${SIGNS[side]} ${entry.name} (${entry.kind} in ${entry.module})`,
        ...SIDES.flatMap((each) => entry[each].reasons.map((reason) => `    ${files[each].file}: ${reason}`)),
      ]);
  return [
    ...SIDES.flatMap((side) => section(`On only with ${files[side].file}:`, onlyIn(side))),
    ...section(
      'Winners:',
      winners.map(
        ({ token, consumer, from, to }) =>
          `${token}${consumer ? ` for ${consumer}` : ''}: ${from ?? 'none'} -> ${to ?? 'none'}`,
      ),
    ),
    ...Object.entries(TITLES).flatMap(([wanted, title]) =>
      section(
        `${title}:`,
        handlers
          .filter(({ kind }) => kind === wanted)
          .map(({ only, route, name }) => `${SIGNS[only]} ${route ? `${route} (${name})` : name}`),
      ),
    ),
    ...section(
      'Arguments of @Configured:',
      configured.map(({ name, module, key }) => `${name} (in ${module}) reads "${key}", which differs`),
    ),
    ...section(
      'Warnings:',
      warnings.map(({ only, message }) => `${SIGNS[only]} ${message}`),
    ),
  ];
}

function textOf(diff: Diff): string {
  const { from, to, differences } = diff;
  const sections = differences
    ? sectionsOf(differences, diff)
    : ['Nothing is compared, because the application failed before it had a plan.'];
  if (sections.length === 0) sections.push(`No difference in wiring between ${from.file} and ${to.file}.`);
  const problem = (files: string, message: string): string =>
    `Problem: the application could not start with ${files}.\n${message.replace(/^/gm, '  ')}`;
  if (from.problem !== null && from.problem === to.problem) sections.push(problem('either file', from.problem));
  else if (!from.starts || !to.starts) {
    for (const { file, problem: message } of [from, to])
      sections.push(message === null ? `No problem with ${file}.` : problem(file, message));
  }
  return sections.join('\n\n');
}

/** Shows the differences between two deployments, and returns whether both could start. */
export async function diff(args: Arguments, files: Readonly<Record<Side, string>>): Promise<boolean> {
  const envFiles = SIDES.map((side) => readEnvFile(files[side]));
  const input = findInput(args);
  alwaysRedact(envFiles.flatMap(({ variables }) => Object.values(variables)));
  const sides = await Promise.all(envFiles.map((envFile) => planSide({ input, envFile, args })));
  const [from, to] = sides as [SideResult, SideResult];
  // A file that throws with only one side's variables is a difference between the sides, and not an error of the
  // command.
  const faulty = from.fault && to.fault ? from : sides.find(({ fault }) => fault === 'usage');
  if (faulty) throw new UsageError(faulty.failure);
  const verdictOf = (file: string, { failure }: SideResult): Verdict => ({
    file,
    starts: failure === undefined,
    problem: failure ?? null,
  });
  const result: Diff = {
    from: verdictOf(files.from, from),
    to: verdictOf(files.to, to),
    differences: from.snapshot && to.snapshot ? differencesBetween(from.snapshot, to.snapshot) : null,
  };
  if (args.json) printJson(result);
  else print(textOf(result));
  return result.from.starts && result.to.starts;
}
