import { append, groupBy } from '../../collections.js';
import { leavesOf, type Input } from '../../declarations/rules.js';
import { requestOf } from '../../declarations/tokens.js';
import { readAll, subjectsOf, type Graph } from '../../graph/graph.js';
import type { PlanResult } from '../../plan/decide.js';
import { injectionsIn } from '../../plan/wiring/consumers.js';
import type { Environment } from '../../properties/environment.js';
import { lettersOf, pathOf } from '../../properties/names/property-names.js';
import { isVariableOf } from '../../properties/names/variable-names.js';
import type { Property } from '../../properties/property-lookup.js';
import type { Observation } from '../../properties/read-log.js';

/** A built-in condition that was evaluated, as far as it is about one property. */
export interface PropertyTest {
  readonly input: Extract<Input, { kind: 'property' }>;
  /** What became of the whole condition, as in `onProperty("a") holds`. */
  readonly outcome: string;
}

/** What an application has read of its configuration. */
export class Reads {
  readonly graph: Graph;
  /** The latest of the environments. */
  readonly environment: Environment;
  readonly properties = new Map<string, Property>();
  /** By the name of the property. */
  readonly tests = new Map<string, PropertyTest[]>();
  private readonly guessed = new Set<string>();
  private declaredInputs?: Pick<Input, 'kind' | 'name'>[];
  private namesByLetters?: Map<string, string[]>;
  private sections?: Set<string>;

  /** The conditions of `decided` were evaluated in the first of `environments`, and values were bound in the others. */
  constructor(
    { plan, calls }: PlanResult,
    private readonly environments: readonly Environment[],
  ) {
    this.graph = plan.graph;
    const environment = (this.environment = environments.at(-1) as Environment);
    for (const { properties, guessed } of environments) {
      for (const [name, property] of properties) this.properties.set(name, property);
      for (const name of guessed) if (!environments[0]?.properties.has(name)) this.guessed.add(name);
    }
    const add = (name: string): unknown =>
      this.properties.has(name) || this.properties.set(name, environment.peek(name));
    const addObserved = (observations: readonly Observation[]): void => {
      for (const { kind, name } of observations) if (kind !== 'keys') add(name);
    };
    for (const { rule, verdict, observations = [] } of plan.evaluations?.all() ?? []) {
      addObserved(observations);
      for (const input of verdict && !rule.custom ? rule.inputs : []) {
        if (input.kind !== 'property') continue;
        add(input.name);
        append(this.tests, input.name, {
          input,
          outcome: `${rule.description} ${verdict?.matched ? 'holds' : 'does not hold'}`,
        });
      }
    }
    for (const { observations } of calls) addObserved(observations);
  }

  get areProfilesRead(): boolean {
    return this.environments.some(({ resolvedProfiles }) => resolvedProfiles);
  }

  /** The properties that a declaration asks for and that are not set. A section whose fields were asked for is none. */
  unset(): Property[] {
    return [...this.properties.values()].filter(
      ({ name, value }) => value === undefined && !this.guessed.has(name) && !this.isSection(name),
    );
  }

  /** What was decided for a property: the outcome of its condition, or else `otherwise`. */
  outcomeOf(name: string, otherwise: string): string {
    return this.tests.get(name)?.[0]?.outcome ?? otherwise;
  }

  /** Whether any declaration reads a key, even one that is off. This reads every module, so it is asked last. */
  isRead(key: string): boolean {
    this.namesByLetters ??= groupBy(
      [...this.properties.keys(), ...this.declared('property')].filter(
        (name) => !this.guessed.has(name) && (this.tests.has(name) || !this.isSection(name)),
      ),
      lettersOf,
    );
    const spells = (name: string): boolean =>
      key === name ||
      isVariableOf(key, name) ||
      (pathOf(name).join() === pathOf(key).join() && !/^[A-Z\d_]+$/.test(key));
    return this.namesByLetters.get(lettersOf(key))?.some(spells) ?? false;
  }

  /** The properties or the profiles that the conditions and `@Value`s of all modules name. */
  declared(kind: Input['kind']): string[] {
    if (!this.declaredInputs) {
      readAll(this.graph);
      const rules = leavesOf([...new Set(subjectsOf(this.graph).flatMap((subject) => subject.rules))]);
      const requests = injectionsIn(this.graph.modules).flatMap(({ dependencies }) =>
        dependencies.map(({ token }) => requestOf(token)),
      );
      this.declaredInputs = [
        ...rules.flatMap((rule) => (rule.kind === 'environment' ? rule.inputs : [])),
        ...requests.flatMap((request) =>
          request?.kind === 'value' ? { kind: 'property' as const, name: request.name } : [],
        ),
      ];
    }
    return this.declaredInputs.flatMap((input) => (input.kind === kind ? input.name : []));
  }

  private isSection(name: string): boolean {
    // Only binding asks for a section on its way to the fields.
    this.sections ??= new Set(
      [...this.properties.keys()].flatMap((each) =>
        this.tests.has(each) || this.guessed.has(each) ? [] : each.slice(0, each.lastIndexOf('.') + 1),
      ),
    );
    return this.sections.has(`${name}.`) && !this.tests.has(name);
  }
}
