import { leavesOf, type Input, type Rule } from '../../declarations/rules.js';
import type { Environment } from '../../properties/environment.js';
import { lettersOf, pathOf, segmentsOf, spellingsOf } from '../../properties/names/property-names.js';
import { isVariableOf, restOfVariable } from '../../properties/names/variable-names.js';
import { ACTIVE_PROFILES, groupOf } from '../../properties/profiles/profiles.js';
import { BOOLEAN_TEXTS, isSet } from '../../properties/values/values.js';
import type { VerifyOptions } from './options.js';
import { samplesOf, splicesOf } from './pattern-samples.js';

/** Leaves a variable as the application is configured. */
export const AS_CONFIGURED = Symbol('as configured');

/** A property, profile or package that conditions read. */
export interface Variable {
  readonly kind: Input['kind'];
  readonly name: string;
  /** What all spellings of the name have in common. */
  readonly letters: string;
  /** One of each kind that the conditions can tell apart. The first is where the search starts. */
  choices: unknown[];
  /** It and the others that change with it: `a` with `a.b`, a profile with its group. */
  readonly linked: Set<Variable>;
  readonly inputs: Set<Input>;
  /** Its values are the caller's, and not made up. */
  readonly isListed: boolean;
}

export type Combination = ReadonlyMap<Variable, unknown>;

const keyOf = ({ kind, name }: Pick<Input, 'kind' | 'name'>): string =>
  `${kind} ${kind === 'property' ? pathOf(name).join('.') : name}`;

/** The entry of an option that sets a property, in whichever spelling. */
function entryFor<T>(name: string, given: Readonly<Record<string, T>> = {}): [string, T] | undefined {
  const isName = (key: string): boolean => pathOf(key).join() === pathOf(name).join() || isVariableOf(key, name);
  return Object.entries(given).find(([key]) => isName(key));
}

export function areProfilesFixed({ sources }: Environment, { profiles, fixed, values }: VerifyOptions): boolean {
  return (
    profiles !== undefined ||
    isSet(sources.profiles.active) ||
    [fixed, values].some((given) => entryFor(ACTIVE_PROFILES, given))
  );
}

/** The profiles that have a file of `configFiles()`, and those among them whose file changes a property. */
export interface FileProfiles {
  readonly all: readonly string[];
  readonly changing: (property: string) => readonly string[];
}

export class Variables {
  private readonly byKey = new Map<string, Variable>();
  private readonly byRule = new Map<Rule, Variable[]>();

  constructor(
    private readonly environment: Environment,
    private readonly options: VerifyOptions,
    private readonly files: FileProfiles,
    /** What the application's own code behind a rule has been seen to read. */
    private readonly observedBy: (rule: Rule) => Input[] | undefined,
  ) {}

  get profilesAreFixed(): boolean {
    return areProfilesFixed(this.environment, this.options);
  }

  all(): Variable[] {
    return [...this.byKey.values()];
  }

  /** The profiles that have a file, and so may change any property. */
  ofFiles(): Variable[] {
    return this.files.all.flatMap((name) => this.byKey.get(keyOf({ kind: 'profile', name })) ?? []);
  }

  /** Those that a function may be reading whose reads cannot be seen. */
  ofOwnCode(): Variable[] {
    return [...this.listed(), ...this.ofFiles()].flatMap(({ linked }) => [...linked]);
  }

  /** Whether the caller has fixed a property, or listed its values. */
  isGiven(name: string): boolean {
    return [this.options.fixed, this.options.values].some((given) => entryFor(name, given));
  }

  /** Those whose values the caller listed. */
  listed(): Variable[] {
    return this.all().filter(({ isListed }) => isListed);
  }

  of(rules: readonly Rule[]): Variable[] {
    return rules.flatMap((rule) => {
      const variables = this.byRule.get(rule) ?? this.readBy(rule);
      this.byRule.set(rule, variables);
      return variables;
    });
  }

  /** Several rules may stand for one function, whose inputs then count once. */
  private inputsOf(rules: readonly Rule[]): Input[] {
    const leaves = [...new Set(leavesOf(rules))];
    return [
      ...new Set(leaves.flatMap((rule) => this.observedBy(rule) ?? (rule.kind === 'environment' ? rule.inputs : []))),
    ];
  }

  private readBy(rule: Rule): Variable[] {
    const isOpaque = leavesOf([rule]).some(
      (leaf) => leaf.kind === 'environment' && leaf.custom && leaf.inputs.length === 0 && !this.observedBy(leaf),
    );
    const named = this.inputsOf([rule]).flatMap((input) => [...(this.byKey.get(keyOf(input))?.linked ?? [])]);
    return isOpaque ? [...named, ...this.ofOwnCode()] : named;
  }

  /** The properties with a pattern that none of their values matches, each with that pattern. */
  unmatchedPatterns(): [name: string, pattern: RegExp][] {
    return this.all().flatMap(({ name, inputs, choices }) =>
      [...inputs].flatMap((input): [string, RegExp][] => {
        if (input.kind !== 'property' || !input.pattern || this.isGiven(name)) return [];
        const values = choices.map((choice) => (choice === AS_CONFIGURED ? this.environment.peek(name).value : choice));
        return values.some((value) => value !== undefined && input.holdsFor(value)) ? [] : [[name, input.pattern]];
      }),
    );
  }

  /** Takes in what more rules read. */
  learn(rules: readonly Rule[]): void {
    this.byRule.clear();
    for (const { inputs } of this.byKey.values()) inputs.clear();
    const listed = Object.keys(this.options.values ?? {}).map((name): Input => ({
      kind: 'property',
      name,
      values: [],
      holdsFor: () => true,
    }));
    const ofFiles = this.files.all.map((name): Input => ({ kind: 'profile', name }));
    for (const input of [...ofFiles, ...this.inputsOf(rules), ...listed]) {
      const { kind, name } = input;
      const variable = this.byKey.get(keyOf(input)) ?? {
        kind,
        name,
        letters: lettersOf(name),
        choices: [],
        linked: new Set<Variable>(),
        inputs: new Set<Input>(),
        isListed: kind === 'property' && entryFor(name, this.options.values) !== undefined,
      };
      this.byKey.set(keyOf(input), variable);
      variable.linked.add(variable);
      variable.inputs.add(input);
    }
    for (const variable of this.byKey.values()) {
      variable.choices = this.choicesOf(variable);
      const source =
        variable.kind === 'profile'
          ? this.listed().find(({ name }) => entryFor(ACTIVE_PROFILES, { [name]: true }))
          : undefined;
      if (source) variable.linked.add(source);
      for (const name of this.namesBoundTo(variable)) {
        const other = this.byKey.get(keyOf({ kind: variable.kind, name }));
        other?.linked.add(variable);
        if (other) variable.linked.add(other);
      }
    }
    for (const { kind, name, linked } of this.files.all.length > 0 ? this.byKey.values() : []) {
      const changing = kind === 'property' ? this.files.changing(name) : [];
      for (const profile of this.ofFiles())
        if (changing.includes(profile.name)) for (const other of profile.linked) linked.add(other);
    }
  }

  private namesBoundTo({ kind, name, isListed }: Variable): Iterable<string> {
    if (kind === 'property') {
      const sections = segmentsOf(name).map((_, end, path) => path.slice(0, end).join('.'));
      // SHARDS_US_URL is in the section shards too.
      const ofVariable = isListed
        ? this.all().flatMap((other) => (restOfVariable(name, other.name) ? other.name : []))
        : [];
      return [...spellingsOf(name).variables, ...sections, ...ofVariable];
    }
    const { environment } = this;
    const read = (property: string): unknown => environment.property(property).value;
    const members = new Set(kind === 'profile' ? [name] : []);
    for (const member of members)
      for (const next of groupOf(member, environment.sources.profiles, read)) members.add(next);
    return members;
  }

  private choicesOf(variable: Variable): unknown[] {
    const { kind, name, inputs } = variable;
    if (kind === 'profile') return this.profilesAreFixed ? [AS_CONFIGURED] : [AS_CONFIGURED, true];
    if (kind === 'package') return [AS_CONFIGURED, this.environment.sources.findPackage(name) === undefined];
    if (entryFor(name, this.options.fixed)) return [AS_CONFIGURED];
    const listed = entryFor(name, this.options.values);
    if (listed) return [...listed[1]];

    const tests = [...inputs].filter((input) => input.kind === 'property');
    const signature = (value: unknown): string => tests.map((test) => test.holdsFor(value) ?? 'error').join();
    const configured = this.environment.property(name);
    const choices = new Map<string, unknown>([[signature(configured.written ?? configured.value), AS_CONFIGURED]]);
    const samples = tests.flatMap(({ pattern }) => (pattern ? samplesOf(pattern).slice(0, 4) : []));
    const other = signature('other').includes('error') ? [] : ['other'];
    for (const value of [
      undefined,
      ...tests.flatMap(({ values }) => values),
      ...listsOf([...new Set(tests.flatMap(({ items = [] }) => items))]),
      ...samples,
      ...BOOLEAN_TEXTS.slice(0, 2),
      ...other,
      ...BOOLEAN_TEXTS,
      ...samples.flatMap((first) => samples.flatMap((second) => splicesOf(first, second))),
    ]) {
      if (!choices.has(signature(value))) choices.set(signature(value), value);
    }
    return [...new Set([...choices.values(), ...tests.flatMap(({ tried = [] }) => tried)])];
  }
}

/** Lists of some of these items: every choice of them where they are few, else each one and each pair. */
function listsOf(items: readonly string[]): string[] {
  const lists = items.reduce<string[][]>(
    (found, item) => [
      ...found,
      ...found.flatMap((list) => (items.length > 10 && list.length > 1 ? [] : [[...list, item]])),
    ],
    [[]],
  );
  return lists
    .slice(1)
    .sort((a, b) => a.length - b.length)
    .map((list) => list.join());
}

/** Every way to move some of the variables away from their first choice, the fewest first. */
export function* combinationsOf(variables: readonly Variable[]): Generator<Combination> {
  function* pick(from: number, count: number): Generator<[Variable, unknown][]> {
    if (count === 0) return yield [];
    for (let index = from; index <= variables.length - count; index++) {
      const variable = variables[index] as Variable;
      for (const choice of variable.choices.slice(1))
        for (const rest of pick(index + 1, count - 1)) yield [[variable, choice], ...rest];
    }
  }
  for (let count = 0; count <= variables.length; count++) for (const changes of pick(0, count)) yield new Map(changes);
}
