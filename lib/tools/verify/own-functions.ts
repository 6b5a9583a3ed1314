import type { Callback } from '../../declarations/entries.js';
import { leavesOf, type EnvironmentRule, type Input, type Rule, type Verdict } from '../../declarations/rules.js';
import {
  describe,
  pendingCallbacksOf,
  readAll,
  subjectsOf,
  type Graph,
  type Import,
  type Member,
  type Subject,
} from '../../graph/graph.js';
import { byIdentity, shapeOf } from '../../graph/result-shape.js';
import { observe } from '../../plan/condition-context.js';
import type { Observation } from '../../properties/read-log.js';
import { isRecord } from '../../properties/values/values.js';
import { OwnCode, type Run, type Trial } from './own-code.js';
import { needsValue } from './required-values.js';

/** What a callback gave, and text that is equal for results that can stand for each other. */
interface Result {
  readonly value: unknown;
  readonly shape: string;
}

const then = <A, B>(value: A | Promise<A>, next: (value: A) => B): B | Promise<B> =>
  value instanceof Promise ? value.then(next) : next(value);

/**
 * The functions of an application that is being verified. One graph serves every trial, so a callback is in it once for
 * each result that it has given, behind a condition that holds where it gives that result, and once more for new ones.
 */
export class OwnFunctions {
  /** The trial that is being planned. */
  trial!: Trial;
  /** The functions that it has come to. */
  readonly reached = new Map<OwnCode, Run<unknown>>();
  private readonly byRule = new Map<Rule, OwnCode>();
  private readonly callbacks = new Map<OwnCode, Subject>();
  private readonly idOf = byIdentity();
  /** How many modules the graph had when it was last looked through. Left out once a callback has added to it. */
  private knownModules?: number;

  constructor(private readonly graph: Graph) {}

  get all(): OwnCode[] {
    return [...new Set(this.byRule.values())];
  }

  get hasCallbacks(): boolean {
    return this.callbacks.size > 0;
  }

  /** What a rule is known to read, if it runs one of these functions. */
  inputsOf(rule: Rule): Input[] | undefined {
    return this.byRule.get(rule)?.inputs;
  }

  /** Takes in the callbacks and conditions that the graph has gained. */
  adopt(): void {
    if (this.knownModules === this.graph.modules.length) return;
    readAll(this.graph);
    this.knownModules = this.graph.modules.length;
    for (const subject of subjectsOf(this.graph)) {
      for (const rule of leavesOf(subject.rules))
        if (rule.kind === 'environment' && rule.isObserved && !this.byRule.has(rule))
          this.adoptCondition(rule, subject);
    }
    for (const subject of pendingCallbacksOf(this.graph))
      if (!subject.rules.some((rule) => this.callbacks.has(this.byRule.get(rule) as OwnCode)))
        this.adoptCallback(subject);
  }

  /** A condition of the application's own, answered from its earlier runs where it can be. */
  remembering(rule: EnvironmentRule): EnvironmentRule | undefined {
    const code = rule.isObserved && (this.byRule.get(rule) as OwnCode<Verdict> | undefined);
    return code ? { ...rule, evaluate: (_, observations) => then(this.run(code, observations), resultOf) } : undefined;
  }

  /** What could not be varied, by key wherever there is one. */
  notVaried(isListed: (name: string) => boolean): string[] {
    return this.all.flatMap((code) => {
      const { site, keys, outcomes, failures } = code;
      const subject = this.callbacks.get(code);
      const hint = (name: string): string => `Give it values to try, as in values: { '${name}': […] }`;
      const lines = [...failures].flatMap(([name, { message, isRefusal }]) =>
        isRefusal && keys.get(name)?.hasPassed
          ? []
          : `"${name}" is not covered, because ${site} fails on a made-up value: ${message.replace(/\.$/, '')}. ${hint(name)}`,
      );
      for (const name of code.required) lines.push(needsValue(site, name));
      for (const [name, { observation }] of keys) {
        if (isListed(name) || failures.has(name)) continue;
        if (observation.isEntries)
          lines.push(`"${name}" has no entries here, and none is made up for ${site}. Give some with fixed`);
        else if (isRecord(observation.value) || (Array.isArray(observation.value) && observation.kind === 'get'))
          lines.push(`"${name}" is read as a whole by ${site}, so it is tried only as it is and unset. ${hint(name)}`);
        else if (!subject && outcomes.size === 1)
          lines.push(`"${name}" is read by ${site}, whose answer no value that was tried has changed. ${hint(name)}`);
      }
      if (code.readsProfileList)
        lines.push(
          `"profiles.active" is read as a list by ${site}, so only profiles that are named elsewhere are tried. Use acceptsProfiles()`,
        );
      if (!subject && code.inputs.length === 0 && !code.readsProfileList)
        lines.push(`${site} is the application's own code, and was not seen to read any property`);
      if (subject?.kind === 'import' && outcomes.size === 0 && failures.size === 0)
        lines.push(`${describe(subject)} was never loaded`);
      return lines;
    });
  }

  private run<T>(code: OwnCode<T>, observations: Observation[]): Run<T> | Promise<Run<T>> {
    return then(code.run(this.trial), (run) => {
      this.reached.set(code, run);
      observations.push(...run.observations);
      return run;
    });
  }

  private adoptCondition(rule: EnvironmentRule, subject: Subject): void {
    const code = new OwnCode(`${rule.description} on ${describe(subject)}`, async (environment, observations) => {
      const result = await rule.evaluate(environment, observations);
      return { result, outcome: String(result.matched) };
    });
    this.byRule.set(rule, code);
  }

  private adoptCallback(original: Import | Member): void {
    const callback = original.callback as Callback;
    const code = new OwnCode<Result>(describe(original), async (environment, observations) => {
      const value = await observe(environment, observations, (context) => callback(context.config, context));
      return { result: { value, shape: await shapeOf(value, this.idOf) }, outcome: await shapeOf(value) };
    });
    this.callbacks.set(code, original);
    const shapes = new Set<string | undefined>();
    const list = (original.kind === 'import' ? original.module.imports : original.module.members) as Subject[];

    const copyForNewResults = (): Import | Member => {
      let own: string | undefined;
      const holds = ({ result }: Run<Result>): Verdict => ({
        matched: own === undefined ? !shapes.has(result?.shape) : own === result?.shape,
        message: '',
      });
      const rule: Rule = {
        kind: 'environment',
        description: '',
        custom: true,
        inputs: [],
        evaluate: (_, observations) => then(this.run(code, observations), holds),
      };
      const give = async (): Promise<unknown> => {
        const { value, shape } = resultOf(await code.run(this.trial));
        if (own === undefined) list.splice(list.indexOf(copy) + 1, 0, copyForNewResults());
        shapes.add((own = shape));
        this.knownModules = undefined;
        return value;
      };
      const copy = {
        ...original,
        ...(original.kind === 'import' && { aliases: [...original.aliases] }),
        rules: [...original.rules, rule],
        callback: give,
      };
      this.byRule.set(rule, code);
      return copy;
    };
    list.splice(list.indexOf(original), 1, copyForNewResults());
  }
}

function resultOf<T>({ result, outcome, error }: Run<T>): T {
  if (outcome === undefined) throw error;
  return result as T;
}
