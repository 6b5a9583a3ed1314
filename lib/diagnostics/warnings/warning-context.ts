import { append, groupBy } from '../../collections.js';
import { namesOfInputs, type Input, type PropertyInput } from '../../declarations/rules.js';
import { declarationsIn } from '../../graph/declarations.js';
import type { Graph } from '../../graph/graph.js';
import type { Plan } from '../../plan/plan.js';
import type { Environment } from '../../properties/environment.js';
import { isReadByLoader } from '../../properties/loader-variables.js';
import { haveSameWords, normalizedName, pathKey } from '../../properties/names/property-names.js';
import { isVariableOf, spells } from '../../properties/names/variable-names.js';
import type { Property } from '../../properties/property-lookup.js';
import type { PropertyRead, ReadLog } from '../../properties/read-log.js';

/** The part of an evaluated built-in condition that tests one property. */
export interface PropertyTest {
  readonly input: PropertyInput;
  /** The outcome of the whole condition in words, as in `onProperty("a") holds`. */
  readonly outcome: string;
}

/** Answers the questions that the searches for warnings have about the logs of an analysis. */
export class WarningContext {
  readonly graph: Graph;
  /** The most recent of the environments. */
  readonly environment: Environment;
  readonly reads: readonly PropertyRead[];
  /** The latest lookup of each property that was read. */
  readonly properties = new Map<string, Property>();
  /** The tests of each property, by its name. */
  readonly tests = new Map<string, PropertyTest[]>();
  /** The names that a factory, a custom condition or another function of the application has read. */
  readonly readByUserCode: ReadonlySet<string>;
  /** The names that a declaration or user code asked for, as opposed to those that binding only guessed. */
  private readonly asked = new Set<string>();
  private cachedUnset?: Property[];
  private cachedDeclared?: Pick<Input, 'kind' | 'name'>[];
  private cachedReaders?: Map<string, string[]>;
  private cachedSections?: Set<string>;
  private cachedVariablesOfFiles?: Set<string>;

  /** The conditions of `plan` were evaluated in the first of `environments`, and values were bound in the last. */
  constructor(plan: Plan, environments: readonly Environment[], userCodeLogs: readonly ReadLog[]) {
    this.readByUserCode = new Set(userCodeLogs.flatMap(({ reads }) => reads.map(({ name }) => name)));
    this.graph = plan.graph;
    const environment = (this.environment = environments.at(-1) as Environment);
    this.reads = environments.flatMap(({ log }) => log.reads);
    for (const { kind, name, property, isGuessed } of this.reads) {
      if (kind === 'variable' || kind === 'entries') continue;
      if (property || !this.properties.has(name)) this.properties.set(name, property ?? environment.peek(name));
      if (!isGuessed) this.asked.add(name);
    }
    for (const { rule, verdict } of plan.evaluations?.all() ?? []) {
      if (!verdict || rule.custom) continue;
      const outcome = `${rule.description} ${verdict.matched ? 'holds' : 'does not hold'}`;
      for (const input of rule.inputs)
        if (input.kind === 'property') append(this.tests, input.name, { input, outcome });
    }
  }

  /** The properties that were asked for and are not set. A section whose fields were asked for does not count. */
  unset(): Property[] {
    return (this.cachedUnset ??= [...this.properties.values()].filter(
      ({ name, value }) => value === undefined && this.asked.has(name) && !this.isSection(name),
    ));
  }

  /** Words for what was decided for a property: the outcome of its condition, or else `otherwise`. */
  outcomeOf(name: string, otherwise: string): string {
    return this.tests.get(name)?.[0]?.outcome ?? otherwise;
  }

  /** Whether any declaration reads a key, even one that is off. This reads every module, so ask it last. */
  isRead(key: string): boolean {
    this.cachedReaders ??= groupBy(
      // A list is read as a whole, although binding also asks for its items.
      [...this.asked, ...this.declared('property')].filter(
        (name) => !this.isSection(name) || Array.isArray(this.properties.get(name)?.value),
      ),
      normalizedName,
    );
    // A variable such as A_B does not spell the one-word property `ab`, though both normalize alike.
    const isReadAs = (name: string): boolean =>
      key === name || (/^[A-Z\d_]+$/.test(key) ? isVariableOf(key, name) : spells(key, name));
    return this.cachedReaders.get(normalizedName(key))?.some(isReadAs) ?? false;
  }

  /** Whether a variable reaches the configuration through a config loader or a placeholder of a file. */
  isLoadedFrom(variable: string): boolean {
    const { files = [], loaders } = this.environment.sources;
    this.cachedVariablesOfFiles ??= new Set(
      files.flatMap(({ origins }) => [...origins.values()]).flatMap(({ variables = [] }) => variables),
    );
    return this.cachedVariablesOfFiles.has(variable) || isReadByLoader(variable, loaders);
  }

  /** Whether a `@Value`, a field or a function wants a boolean of a property. */
  isReadAsBoolean(name: string): boolean {
    const requests = declarationsIn(this.graph).values.map(({ request }) => request);
    return [...this.reads, ...requests].some((read) => read.name === name && read.type === 'boolean');
  }

  /** Whether a key supplies another property whose name normalizes like `name`, but has different words. */
  suppliesLookalike(key: string, name: string): boolean {
    return [...this.properties.values()].some(
      (other) => other.source === key && pathKey(other.name) === pathKey(name) && !haveSameWords(other.name, name),
    );
  }

  /** The properties and profiles that are named by the conditions and `@Value`s of all modules. */
  declared(kind: Input['kind']): string[] {
    if (!this.cachedDeclared) {
      const { conditions, values } = declarationsIn(this.graph);
      this.cachedDeclared = [
        ...[...new Set(conditions.map(({ rule }) => rule))].flatMap(({ inputs }) => inputs),
        ...values.map(({ request }) => ({ kind: 'property' as const, name: request.name })),
      ];
    }
    return namesOfInputs(this.cachedDeclared, kind);
  }

  /** Only binding asks for a section, on its way to the fields. */
  private isSection(name: string): boolean {
    this.cachedSections ??= new Set(
      [...this.asked].flatMap((each) => (this.tests.has(each) ? [] : each.slice(0, each.lastIndexOf('.') + 1))),
    );
    return this.cachedSections.has(`${name}.`) && !this.tests.has(name);
  }
}
