import { printable } from '../../diagnostics/report/text.js';
import { differencesBetween, type Differences, type Side } from '../diff/differences.js';
import { mayHaveMadeUpNames, withoutMadeUpNames } from '../diff/made-up-names.js';
import type { Snapshot } from '../diff/snapshot.js';
import type { LocatedProblem } from '../problem-classes.js';
import { UsageError, type Arguments } from './arguments.js';
import { redactVariables } from './deployment.js';
import { planSide, type SideResult } from './diff-side.js';
import { readEnvFiles, type EnvFile } from './env-file.js';
import { findInput } from './loading/input.js';
import { withLocation } from './locations.js';
import { print, printJson } from './terminal.js';

interface Verdict {
  readonly file: string;
  readonly starts: boolean;
  readonly problem: string | null;
  /** The separate problems, each with its location. The field is absent if the side starts or had no plan. */
  readonly problems?: readonly LocatedProblem[];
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
    ...SIDES.flatMap((side) => section(`On only with ${files[side].file}:`, onlyIn(side))),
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
  const problemOf = (files: string, { problem, problems }: Verdict): string => {
    const text = problems?.map(withLocation).join('\n\n') ?? problem;
    if (text === null) return `No problem with ${files}.`;
    return `Problem: the application could not start with ${files}.\n${text.replace(/^/gm, '  ')}`;
  };
  if (from.problem !== null && from.problem === to.problem) sections.push(problemOf('either file', from));
  else if (!from.starts || !to.starts) sections.push(problemOf(from.file, from), problemOf(to.file, to));
  return sections.join('\n\n');
}

/** Compares two plans. If a name may be made up, both sides are planned again, which shows the names that are. */
async function compare(from: Snapshot, to: Snapshot, planBoth: () => Promise<SideResult[]>): Promise<Differences> {
  if (!mayHaveMadeUpNames(from, to)) return differencesBetween(from, to);
  const [fromAgain = from, toAgain = to] = (await planBoth()).map(({ snapshot }) => snapshot);
  return differencesBetween(withoutMadeUpNames(from, fromAgain), withoutMadeUpNames(to, toAgain));
}

/** Shows the differences between two deployments, and returns whether both could start. */
export async function diff(args: Arguments, given: NonNullable<Arguments['sides']>): Promise<boolean> {
  const files = {
    from: await readEnvFiles(given.from, args.envFormat),
    to: await readEnvFiles(given.to, args.envFormat),
  };
  const input = findInput(args);
  for (const { variables } of [files.from, files.to, args]) redactVariables(variables);
  const planBoth = (isQuiet: boolean): Promise<SideResult[]> =>
    Promise.all(SIDES.map((side) => planSide({ input, envFile: files[side], args }, isQuiet)));
  const sides = await planBoth(false);
  const [from, to] = sides as [SideResult, SideResult];
  // A file that throws with only one side's variables is a difference between the sides, and not an error of the
  // command.
  const faulty = from.fault && to.fault ? from : sides.find(({ fault }) => fault === 'usage');
  if (faulty) throw new UsageError(faulty.failure);
  const verdictOf = ({ name }: EnvFile, { failure, problems }: SideResult): Verdict => ({
    file: name,
    starts: failure === undefined,
    problem: failure ?? null,
    ...(problems?.length && { problems }),
  });
  const result: Diff = {
    from: verdictOf(files.from, from),
    to: verdictOf(files.to, to),
    differences: from.snapshot && to.snapshot ? await compare(from.snapshot, to.snapshot, () => planBoth(true)) : null,
  };
  if (args.json) printJson(result);
  else print(textOf(result));
  return result.from.starts && result.to.starts;
}
