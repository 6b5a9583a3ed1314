import { getOrCreate } from '../../collections.js';
import type { Input } from '../../declarations/rules.js';
import { summaryOfError } from '../../diagnostics/errors/failures.js';
import { ConfigurationError } from '../../errors.js';
import { declarationsIn } from '../../graph/declarations.js';
import { describe, type Graph } from '../../graph/graph.js';
import type { Problem } from '../../plan/problem.js';
import { BindingError } from '../../properties/binding/fields.js';
import type { Environment } from '../../properties/environment.js';
import { normalizedName } from '../../properties/names/property-names.js';
import { ClosedSetError } from '../../properties/values/closed-set.js';
import { redact } from '../../properties/values/redaction.js';
import { AS_CONFIGURED, type Dimension, type Setting } from './combination.js';
import type { Dimensions } from './dimensions.js';
import { madeUpSettingsIn, type Trial } from './trial.js';
import type { UserFunctionRegistry } from './user-function-registry.js';
import { isReadWhole, type Run, type UserFunction } from './user-function.js';

const hintFor = (name: string): string => `Give it values to try, as in values: { '${name}': […] }`;

const needsValue = (site: string, name: string): string =>
  `${site} needs a value for "${name}", which has none here that it can use`;

const notCovered = (name: string, site: string, message: string): string =>
  `"${name}" is not covered, because ${site} fails on a made-up value: ${message.replace(/\.$/, '')}. ${hintFor(name)}`;

/** Says what a built-in condition reads that verification cannot vary. It ends the sentence "<condition> on <class> …". */
function unvariedInput(input: Input): string | undefined {
  if (input.kind === 'package')
    return input.version && 'is tried with the package present and absent, but not in other versions';
  return input.kind === 'file'
    ? 'looks at a file'
    : input.kind === 'process-env'
      ? 'is a function of process.env'
      : undefined;
}

/** The error of a function on a made-up value. With `isRefusal`, the library refused the value for its type. */
interface Failure {
  readonly message: string;
  readonly isRefusal: boolean;
}

/** Collects the lines of `notVaried`: everything that the trials could not cover, by key wherever there is one. */
export class Coverage {
  private readonly notes = new Set<string>();
  private readonly failures = new Map<UserFunction, Map<string, Failure>>();
  private readonly failedInLoaders = new Set<string>();

  /** Deployed values are seldom at hand where verification runs, so a value that is missing is noted and no more. */
  noteUnusableValues(problems: readonly Problem[], { madeUp }: Trial): void {
    for (const problem of problems) {
      if (problem.kind !== 'unusable-value') continue;
      // A made-up value such as "true" only stands for "set", so it says nothing that a field cannot convert it.
      const standsForSet = (key: string): boolean =>
        madeUp.some(([{ normalized }, choice]) => choice !== undefined && normalized === normalizedName(key));
      for (const key of problem.keys) if (!standsForSet(key)) this.notes.add(needsValue(problem.site, key));
    }
  }

  /** Judges a decorator of `@Configured` that threw. Returns true if it was given a made-up value, which it may reject. */
  noteDecoratorFailure(problem: Problem, trial: Trial): boolean {
    if (problem.kind !== 'configured' || !problem.rejectedReads) return false;
    const culprits = madeUpSettingsIn(problem.rejectedReads, trial);
    const message = summaryOfError(problem.error.cause, (text) => trial.environment.redact(text));
    for (const [{ name }] of culprits) this.notes.add(notCovered(name, problem.site, message));
    return culprits.length > 0;
  }

  noteLoaderFailure(culprits: readonly Setting[], error: unknown): void {
    // One bad value spoils every combination that it is in, and the smallest combinations come first.
    if (culprits.some(([{ name }]) => this.failedInLoaders.has(name))) return;
    for (const [{ name }] of culprits) {
      this.failedInLoaders.add(name);
      this.notes.add(
        notCovered(
          name,
          'loading the configuration',
          summaryOfError(error, (text) => redact(text, [])),
        ),
      );
    }
  }

  /**
   * Judges a function that threw in a trial. Returns true if the trial is to blame, and false if the failure is a problem
   * of the application: the function read no made-up value, and did not merely miss a value that is deployed elsewhere.
   */
  noteFunctionFailure(fn: UserFunction, { error, log }: Run, trial: Trial): boolean {
    if (trial.madeUp.length === 0) return false;
    const refused = error instanceof BindingError ? error.problems : [];
    // A function cannot load a package that is only assumed to be installed.
    const assumed = trial.madeUp.filter(([{ kind }, choice]) => kind === 'package' && choice === true);
    const read = madeUpSettingsIn(log, trial);
    // A value of a closed set is a real one. A function that throws on it is at fault, unless it has just missed a key.
    const isReal = ([{ allowed }, choice]: Setting): boolean =>
      allowed?.includes(choice as string) === true && log.reads.at(-1)?.isSet === true;
    if (error instanceof ClosedSetError && read.length > 0) return true;
    const culprits = read.length > 0 ? read.filter((setting) => !isReal(setting)) : assumed;

    // It is by design that a required key cannot be unset, unless a condition shows that the key is meant to be optional.
    const isUnsetByTrial = ([{ uses }, choice]: Setting): boolean =>
      choice === undefined && ![...uses].some(({ test }) => test);
    const missing = refused.filter(({ key }) => trial.environment.peek(key).value === undefined);
    for (const { key } of missing) {
      const isByDesign = trial.madeUp.some(
        (each) => each[0].normalized === normalizedName(key) && isUnsetByTrial(each),
      );
      if (!isByDesign) this.notes.add(needsValue(fn.site, key));
    }
    if (missing.length > 0 && missing.length === refused.length) return true;
    if (culprits.length === 0) return false;

    const failures = getOrCreate(this.failures, fn, () => new Map<string, Failure>());
    // One bad value spoils every combination that it is in, and the smallest combinations come first.
    if (culprits.some(([{ name }]) => failures.has(name))) return true;
    const message = refused[0]?.message ?? summaryOfError(error, (text) => trial.environment.redact(text));
    for (const [{ name }] of culprits) failures.set(name, { message, isRefusal: error instanceof ConfigurationError });
    return true;
  }

  /** Gives every line, once the search has ended. `variablesRead` are those that the config loaders have read. */
  lines(
    graph: Graph,
    functions: UserFunctionRegistry,
    dimensions: Dimensions,
    variablesRead: ReadonlySet<string>,
  ): string[] {
    const { conditions, values, classes } = declarationsIn(graph);
    const ofConditions = conditions.flatMap(({ rule, subject }) =>
      rule.inputs.flatMap((input) => {
        const reason = unvariedInput(input);
        return reason ? `${rule.description} on ${describe(subject)} ${reason}` : [];
      }),
    );
    const readsAnyVariable = conditions.some(({ rule }) => rule.inputs.some(({ kind }) => kind === 'process-env'));
    const otherReads = [
      ...variablesRead,
      ...functions.all.flatMap(({ variables }) => [...variables]),
      ...values.map(({ request }) => request.name),
      ...classes.map(({ prefix }) => prefix),
      'conditional',
      'profiles',
    ];
    return [
      ...ofConditions,
      ...functions.all.flatMap((fn) => this.linesAbout(fn, functions, dimensions)),
      ...this.notes,
      ...(readsAnyVariable ? [] : dimensions.listed).flatMap((dimension) => unreachedLine(dimension, otherReads)),
    ];
  }

  private linesAbout(fn: UserFunction, functions: UserFunctionRegistry, dimensions: Dimensions): string[] {
    const [callback, isCondition] = [functions.subjectOf(fn), functions.isCondition(fn)];
    const { site, keys, outcomes } = fn;
    const failures = this.failures.get(fn) ?? new Map<string, Failure>();
    // A key is covered if the library has refused only some of its values, as it does "yes" for a number.
    const lines = [...failures].flatMap(([name, { message, isRefusal }]) =>
      isRefusal && keys.get(name)?.hasPassed ? [] : notCovered(name, site, message),
    );
    for (const [name, { read }] of keys) {
      if (dimensions.isGiven(name) || failures.has(name)) continue;
      if (read.kind === 'entries')
        lines.push(`"${name}" has no entries here, and none is made up for ${site}. Give some with fixed`);
      else if (isReadWhole(read))
        lines.push(`"${name}" is read as a whole by ${site}, so it is tried only as it is and unset. ${hintFor(name)}`);
      else if (isCondition && outcomes.size === 1)
        lines.push(`"${name}" is read by ${site}, whose answer no value that was tried has changed. ${hintFor(name)}`);
    }
    if (fn.readsProfileList)
      lines.push(
        `"profiles.active" is read as a list by ${site}, so only profiles that are named elsewhere are tried. Use acceptsProfiles()`,
      );
    if (isCondition && fn.uses.length === 0 && !fn.readsProfileList)
      lines.push(`${site} is the application's own code, and was not seen to read any property`);
    if (callback?.kind === 'import' && outcomes.size === 0 && failures.size === 0)
      lines.push(`${describe(callback)} was never loaded`);
    return lines;
  }
}

/** A listed key that nothing reads during the analysis may be meant for code that ran when the modules were imported. */
function unreachedLine({ name, normalized, linked }: Dimension, otherReads: readonly string[]): string | [] {
  const isUsed = [...linked].some(({ uses }) => uses.size > 0);
  if (isUsed || otherReads.some((other) => other !== '' && normalized.startsWith(normalizedName(other)))) return [];
  return (
    `"${name}" is read by no declaration, function or config loader. ` +
    'Code that runs when a file is imported sees only its configured value'
  );
}

/** The lines for the `matching` patterns that none of a property's choices matches. */
export function unmatchedPatterns(dimensions: Dimensions, configured: Environment): string[] {
  return dimensions.all.flatMap(({ name, uses, choices }) =>
    [...uses].flatMap(({ test }) => {
      if (!test?.pattern || dimensions.isGiven(name)) return [];
      const values = choices.map((choice) => (choice === AS_CONFIGURED ? configured.peek(name).value : choice));
      if (values.some((value) => value !== undefined && test.holdsFor(value))) return [];
      return `"${name}" was given no value that matches ${String(test.pattern)}. Give it one, as in values: { '${name}': […] }`;
    }),
  );
}
