import type { Analysis } from '../../boot/analyze.js';
import type { ConfiguredVerdict } from '../../declarations/class-declaration.js';
import type { Callback } from '../../declarations/entries.js';
import { environmentRulesOf, type EnvironmentRule, type Rule, type Verdict } from '../../declarations/rules.js';
import { listsOfResult } from '../../graph/entry-shapes.js';
import type { GraphReader } from '../../graph/graph-reader.js';
import {
  configuredOf,
  describe,
  pendingCallbacksOf,
  readAll,
  subjectsOf,
  type Import,
  type Member,
  type Subject,
} from '../../graph/graph.js';
import { byIdentity, shapeOf } from '../../graph/result-shape.js';
import { callWithContext } from '../../plan/condition-context.js';
import type { Evaluate } from '../../plan/evaluations.js';
import type { Environment } from '../../properties/environment.js';
import type { PropertyRead, ReadLog } from '../../properties/read-log.js';
import { fingerprintOf } from '../../properties/values/tree.js';
import { withoutRandomParts } from '../random-names.js';
import type { Trial } from './trial.js';
import { UserFunction, type Run } from './user-function.js';

/** One provider, controller or module that a callback has given, in a form in which the callback could return it alone. */
interface Part {
  readonly value: unknown;
  /** Text that is equal for parts that are wired alike, as far as their names tell. */
  readonly outline: string;
}

/** The parts of a callback's result, by text that is equal for parts that can stand for each other in the graph. */
type CallbackResult = ReadonlyMap<string, Part>;

/** Takes the result of a factory apart. A faulty result stays whole, so that the analysis refuses it. */
function partsOfResult(result: unknown): unknown[] {
  try {
    return Object.entries(listsOfResult('', result)).flatMap(([list, items]) =>
      items.map((item) => ({ [list]: [item] })),
    );
  } catch {
    return [result];
  }
}

/** Like `Promise.then`, but stays synchronous for a value that is no promise. Most runs come from the cache. */
const then = <A, B>(value: A | Promise<A>, next: (value: A) => B): B | Promise<B> =>
  value instanceof Promise ? value.then(next) : next(value);

function resultOf<T>({ result, outcome, error }: Run<T>): T {
  if (outcome === undefined) throw error;
  return result as T;
}

/**
 * Finds the user functions of an application, and runs them for the trial that is being analyzed.
 *
 * All trials share one graph, because reading the modules anew would cost more than the rest of a trial, and because the
 * search has to see everything that could ever be on in order to know what interacts. But a callback adds its result to
 * the graph, and may give another result in the next trial. So each callback is replaced by variants. A variant is a copy
 * of the factory or import with one more condition: "the callback gives this part". It gives that one provider, controller
 * or module. One variant is always open, with the condition "the callback gives a part that no other variant has". When that
 * one is on, the planner calls it as it would any callback, and a variant for each new part and a new open one are added.
 */
export class UserFunctionRegistry {
  /** The user functions that were called, or answered from their cache, since the trial began. */
  readonly reached = new Map<UserFunction, Run>();
  /** The environment in which each function of `reached` was asked. */
  private readonly firstEnvironments = new Map<UserFunction, Environment>();
  private trial!: Trial;
  private readonly byRule = new Map<Rule, UserFunction>();
  /** The original factory or import of each function that is a callback. */
  private readonly callbacks = new Map<UserFunction, Import | Member>();
  private readonly conditions = new Set<UserFunction>();
  /** The outline of the part that each variant gives, by the variant's condition. That of an open variant is empty. */
  private readonly outlines = new Map<Rule, string>();
  private readonly idOf = byIdentity();
  /** The number of modules at the last search of the graph. It is cleared when a callback has added to the graph. */
  private searchedModules?: number;

  private constructor(private readonly reader: GraphReader) {}

  /** Registers the functions that a graph has, and from then on those that it gains. */
  static async of(reader: GraphReader): Promise<UserFunctionRegistry> {
    const registry = new UserFunctionRegistry(reader);
    reader.onGrowth = () => registry.registerNew();
    await reader.finish();
    return registry;
  }

  get all(): UserFunction[] {
    return [...new Set(this.byRule.values())];
  }

  get hasCallbacks(): boolean {
    return this.callbacks.size > 0;
  }

  /** The function that a rule runs, if it runs one. */
  behind(rule: Rule): UserFunction | undefined {
    return this.byRule.get(rule);
  }

  /** The part of a callback's result that a rule is about. A rule of any other function is about the whole outcome. */
  partOf(rule: Rule): string | undefined {
    return this.outlines.get(rule);
  }

  /** Whether a callback has read something that a conditional module's loader has changed, which a boot refuses. */
  hasStaleCallbackIn({ environment, loadedEnvironment }: Analysis): boolean {
    const isStale = ({ kind, value, readAgain }: PropertyRead): boolean =>
      kind !== 'variable' && fingerprintOf(value) !== fingerprintOf(readAgain(loadedEnvironment));
    return (
      environment !== loadedEnvironment &&
      [...this.reached].some(([fn, { log }]) => this.callbacks.has(fn) && log.reads.some(isStale))
    );
  }

  /** Registers the functions of members that have joined the graph without the reader, as middleware does. */
  searchAgain(): void {
    this.searchedModules = undefined;
    this.registerNew();
  }

  isCondition(fn: UserFunction): boolean {
    return this.conditions.has(fn);
  }

  /** The factory or import that a function belongs to. A custom condition and a `@Configured` have none. */
  subjectOf(fn: UserFunction): Import | Member | undefined {
    return this.callbacks.get(fn);
  }

  begin(trial: Trial): void {
    this.trial = trial;
    this.reached.clear();
    this.firstEnvironments.clear();
  }

  /** Evaluates a rule for the analysis. A custom condition is answered from its earlier runs where it can be. */
  readonly evaluate: Evaluate = (rule, environment, log) => {
    const fn = rule.hasContext && (this.byRule.get(rule) as UserFunction<Verdict> | undefined);
    return fn ? then(this.run(fn, environment, log), resultOf) : rule.evaluate(environment, log);
  };

  private run<T>(fn: UserFunction<T>, environment: Environment, log: ReadLog): Run<T> | Promise<Run<T>> {
    // Each variant of a callback asks for the same run. Its reads need to be logged only once.
    if (this.firstEnvironments.get(fn) === environment && this.callbacks.has(fn)) return this.reached.get(fn) as Run<T>;
    return then(fn.run(this.trial, environment), (run) => {
      if (!this.reached.has(fn)) {
        this.reached.set(fn, run);
        this.firstEnvironments.set(fn, environment);
      }
      log.addAll(run.log);
      if (run.environment !== environment) environment.log.addAll(run.log);
      return run;
    });
  }

  private registerNew(): void {
    const { graph } = this.reader;
    if (this.searchedModules === graph.modules.length) return;
    readAll(graph);
    this.searchedModules = graph.modules.length;
    for (const subject of subjectsOf(graph)) {
      for (const rule of environmentRulesOf(subject.rules))
        if (rule.hasContext && !this.byRule.has(rule)) this.registerCondition(rule, subject);
      for (const { rule } of configuredOf(subject)) if (!this.byRule.has(rule)) this.registerConfigured(rule, subject);
    }
    const isVariant = ({ rules }: Subject): boolean =>
      rules.some((rule) => this.callbacks.has(this.byRule.get(rule) as UserFunction));
    for (const subject of pendingCallbacksOf(graph)) if (!isVariant(subject)) this.replaceByVariants(subject);
  }

  private registerCondition(rule: EnvironmentRule, subject: Subject): void {
    const fn = new UserFunction(`${rule.description} on ${describe(subject)}`, async (environment, log) => {
      const result = await rule.evaluate(environment, log);
      return { result, outcome: String(result.matched) };
    });
    this.byRule.set(rule, fn);
    this.conditions.add(fn);
  }

  private registerConfigured(rule: EnvironmentRule, subject: Subject): void {
    const fn = new UserFunction(`${rule.description} on ${describe(subject)}`, async (environment, log) => {
      const result = (await rule.evaluate(environment, log)) as ConfiguredVerdict;
      // The source of a decorator tells its kind, and does not depend on its arguments.
      return { result, outcome: result.decorators.join() };
    });
    this.byRule.set(rule, fn);
  }

  private replaceByVariants(original: Import | Member): void {
    const callback = original.callback as Callback;
    const fn = new UserFunction<CallbackResult>(describe(original), async (environment, log) => {
      const value = await callWithContext(environment, log, (context) => callback(context.config, context));
      const result = new Map<string, Part>();
      for (const part of original.kind === 'import' ? [value] : partsOfResult(value)) {
        let shape = await shapeOf(part, this.idOf);
        // Two parts of one shape are two candidates.
        while (result.has(shape)) shape += ' again';
        result.set(shape, { value: part, outline: withoutRandomParts(await shapeOf(part)) });
      }
      const parts = [...result.values()].map(({ outline }) => outline);
      return { result, parts, outcome: parts.join() };
    });
    this.callbacks.set(fn, original);
    const takenShapes = new Set<string>();
    const list = (original.kind === 'import' ? original.module.imports : original.module.members) as Subject[];
    const newPartsIn = (result: CallbackResult): [string, Part][] =>
      [...result].filter(([shape]) => !takenShapes.has(shape));

    const variantOf = (given?: [shape: string, part: Part]): Import | Member => {
      let ownShape: string | undefined;
      const take = ([shape, { outline }]: [string, Part]): void => {
        takenShapes.add((ownShape = shape));
        this.outlines.set(rule, outline);
      };
      // The open variant is on where the callback fails, too, so that the analysis gets that failure.
      const verdictOn = ({ result }: Run<CallbackResult>): Verdict => ({
        matched: ownShape === undefined ? !result || newPartsIn(result).length > 0 : !!result?.has(ownShape),
        message: '',
      });
      const rule: Rule = {
        kind: 'environment',
        description: '',
        custom: true,
        inputs: [],
        evaluate: (environment, log) => then(this.run(fn, environment, log), verdictOn),
      };
      const givePart = async (): Promise<unknown> => {
        const result = resultOf(this.reached.get(fn) as Run<CallbackResult>);
        if (ownShape === undefined) {
          const [first, ...others] = newPartsIn(result);
          take(first as [string, Part]);
          list.splice(list.indexOf(variant) + 1, 0, ...others.map(variantOf), variantOf());
        }
        this.searchedModules = undefined;
        return result.get(ownShape as string)?.value;
      };
      const variant = {
        ...original,
        ...(original.kind === 'import' && { aliases: [...original.aliases] }),
        rules: [...original.rules, rule],
        callback: givePart,
      };
      this.byRule.set(rule, fn);
      if (given) take(given);
      else this.outlines.set(rule, '');
      return variant;
    };
    list.splice(list.indexOf(original), 1, variantOf());
  }
}
