import { getOrCreate } from '../../collections.js';
import { environmentRulesOf, type Input, type Rule } from '../../declarations/rules.js';
import type { Environment } from '../../properties/environment.js';
import { normalizedName, overlaps, pathKey, segmentsOf, spellingsOf } from '../../properties/names/property-names.js';
import { restOfVariable, spells } from '../../properties/names/variable-names.js';
import { ACTIVE_PROFILES, groupOf } from '../../properties/profiles/profiles.js';
import { isSetOf } from '../../properties/values/closed-set.js';
import { isSet } from '../../properties/values/values.js';
import { choicesForProperty } from './choices.js';
import { choicesOfSets, textsOfSets, type KnownSets } from './closed-sets.js';
import { AS_CONFIGURED, type Dimension, type Use } from './combination.js';
import type { ConfigurationEffects } from './configuration-effects.js';
import { controllersOf } from './interactions.js';
import type { VerifyOptions } from './options.js';
import type { UserFunctionRegistry } from './user-function-registry.js';
import type { UserFunction } from './user-function.js';

const dimensionKey = ({ kind, name }: Pick<Dimension, 'kind' | 'name'>): string =>
  `${kind} ${kind === 'property' ? pathKey(name) : name}`;

/** Finds the entry of the option `fixed` or `values` that sets a property, in whichever spelling. */
function entryFor<T>(name: string, given: Readonly<Record<string, T>> = {}): [string, T] | undefined {
  return Object.entries(given).find(([key]) => spells(key, name));
}

/** Whether the caller or `forRoot()` decides the profiles, so that verification does not vary them one by one. */
export function areProfilesFixed({ sources }: Environment, { profiles, fixed, values }: VerifyOptions): boolean {
  return (
    profiles !== undefined ||
    isSet(sources.profiles.active) ||
    [fixed, values].some((given) => entryFor(ACTIVE_PROFILES, given))
  );
}

function useOf(input: Input): Use | [] {
  if (input.kind === 'property') return { kind: 'property', name: input.name, test: input };
  return input.kind === 'profile' || input.kind === 'package' ? { kind: input.kind, name: input.name } : [];
}

/** The dimensions of a verification: what there is to vary, which values to try, and which rule depends on which. */
export class Dimensions {
  private readonly byKey = new Map<string, Dimension>();
  private readonly byRule = new Map<Rule, Dimension[]>();
  /** The profiles that have a file of `configFiles()`. */
  private readonly fileProfiles: readonly string[];
  private sets: KnownSets = { all: [], general: [] };

  /** `configured` is the environment of the application as it is configured, with the caller's `fixed` properties. */
  constructor(
    private readonly configured: Environment,
    private readonly options: VerifyOptions,
    private readonly functions: UserFunctionRegistry,
    private readonly effects: ConfigurationEffects,
  ) {
    this.fileProfiles = [...new Set(configured.sources.files?.flatMap(({ available }) => [...available.keys()]))];
  }

  get all(): Dimension[] {
    return [...this.byKey.values()];
  }

  /** The dimensions whose values the caller has listed. */
  get listed(): Dimension[] {
    return this.all.filter(({ isListed }) => isListed);
  }

  /** The dimensions that may change the loaded configuration though no condition names them. */
  get ofConfiguration(): Dimension[] {
    const ofFiles = this.fileProfiles.flatMap((name) => this.byKey.get(dimensionKey({ kind: 'profile', name })) ?? []);
    return [...new Set([...this.listed, ...ofFiles, ...this.all.filter(({ allowed }) => allowed?.length)])];
  }

  /** Whether the caller has fixed a property, or has listed its values. */
  isGiven(name: string): boolean {
    return [this.options.fixed, this.options.values].some((given) => entryFor(name, given));
  }

  /** The dimensions that can change the answer of a rule. */
  of(rule: Rule): Dimension[] {
    return getOrCreate(this.byRule, rule, () => this.findDimensionsOf(rule));
  }

  /** The dimensions that can change anything that a function reads. */
  ofFunction({ uses, variables }: UserFunction): Dimension[] {
    return [
      ...uses.flatMap((use) => this.byKey.get(dimensionKey(use)) ?? []),
      ...(variables.size > 0 ? this.all.filter(({ name }) => [...variables].some((each) => spells(each, name))) : []),
    ].flatMap(({ linked }) => [...linked]);
  }

  /** The dimensions that can change a property or a section, which need not be a dimension itself. */
  affecting(name: string): Dimension[] {
    const normalized = normalizedName(name);
    const isPart = (other: Dimension): boolean =>
      other.kind === 'property' &&
      overlaps(other.normalized, normalized) &&
      (restOfVariable(other.name.replaceAll('.', '_'), name) !== undefined ||
        pathKey(name).startsWith(`${pathKey(other.name)}.`));
    return [...this.all.filter(isPart), ...this.effects.dimensionsChanging(name)];
  }

  /** Makes a dimension of everything that these rules use. It is called again whenever more has become known. */
  update(rules: readonly Rule[], sets: KnownSets): void {
    this.sets = sets;
    this.byRule.clear();
    for (const { uses } of this.byKey.values()) uses.clear();
    for (const name of this.fileProfiles) this.dimensionFor({ kind: 'profile', name });
    for (const use of this.usesOf(rules)) this.dimensionFor(use).uses.add(use);
    for (const name of Object.keys(this.options.values ?? {})) this.dimensionFor({ kind: 'property', name });
    // A property that only a placeholder or a config loader reads is varied too, if its values are known.
    for (const set of sets.general)
      if (!this.all.some(({ kind, name }) => kind === 'property' && isSetOf(set, name)))
        this.dimensionFor({ kind: 'property', name: set.name });
    for (const dimension of this.byKey.values()) this.linkByName(dimension);
    for (const dimension of this.byKey.values()) {
      const sources = dimension.kind === 'property' ? this.effects.dimensionsChanging(dimension.name) : [];
      const others = sources.filter(({ normalized }) => normalized !== dimension.normalized);
      for (const other of others.flatMap(({ linked }) => [...linked])) dimension.linked.add(other);
      if (dimension.kind === 'property') dimension.allowed = textsOfSets(sets.all, dimension.name);
      dimension.choices = this.choicesOf(dimension, others);
    }
  }

  private dimensionFor({ kind, name }: Pick<Dimension, 'kind' | 'name'>): Dimension {
    const dimension = getOrCreate(this.byKey, dimensionKey({ kind, name }), () => ({
      kind,
      name,
      normalized: normalizedName(name),
      choices: [],
      linked: new Set<Dimension>(),
      uses: new Set<Use>(),
      isListed: kind === 'property' && entryFor(name, this.options.values) !== undefined,
    }));
    dimension.linked.add(dimension);
    return dimension;
  }

  /** Several rules may stand for one function, whose uses then count once. */
  private usesOf(rules: readonly Rule[]): Use[] {
    const leaves = [...new Set(environmentRulesOf(rules))];
    return [...new Set(leaves.flatMap((rule) => this.functions.behind(rule)?.uses ?? rule.inputs.flatMap(useOf)))];
  }

  private findDimensionsOf(rule: Rule): Dimension[] {
    return environmentRulesOf([rule]).flatMap((leaf) => {
      const fn = this.functions.behind(leaf);
      if (fn) return controllersOf(fn, this.functions.partOf(leaf)) ?? this.ofFunction(fn);
      // A function of registerWhen may read any variable.
      const readsAnything = leaf.inputs.some(({ kind }) => kind === 'process-env');
      return [
        ...leaf.inputs.flatMap(useOf).flatMap((use) => this.byKey.get(dimensionKey(use)) ?? []),
        ...(readsAnything ? this.ofConfiguration : []),
      ].flatMap(({ linked }) => [...linked]);
    });
  }

  /**
   * Links a property with its variables and its sections. Links a profile with the members of its group, and with the
   * profiles that stand beside it in the `on-profile` of a document.
   */
  private linkByName(dimension: Dimension): void {
    const { kind, linked } = dimension;
    const listedProfiles = kind === 'profile' && this.listed.find(({ name }) => spells(name, ACTIVE_PROFILES));
    if (listedProfiles) linked.add(listedProfiles);
    for (const name of kind === 'property' ? this.relatedProperties(dimension) : this.groupMembers(dimension)) {
      const other = this.byKey.get(dimensionKey({ kind, name }));
      other?.linked.add(dimension);
      if (other) linked.add(other);
    }
  }

  private relatedProperties({ name, isListed }: Dimension): string[] {
    const sections = segmentsOf(name).map((_, end, path) => path.slice(0, end).join('.'));
    // A listed SHARDS_US_URL is in the section `shards` too.
    const ofVariable = isListed
      ? this.all.flatMap((other) => (restOfVariable(name, other.name) ? other.name : []))
      : [];
    return [...spellingsOf(name).variables, ...sections, ...ofVariable];
  }

  private groupMembers({ kind, name }: Dimension): Set<string> {
    const { configured } = this;
    const read = (property: string): unknown => configured.ownProperty(property);
    const members = new Set(kind === 'profile' ? [name] : []);
    for (const member of members)
      for (const next of groupOf(member, configured.sources.profiles, read)) members.add(next);
    const documents = configured.sources.files?.flatMap(({ profilesOfDocuments }) => profilesOfDocuments) ?? [];
    return new Set([...members, ...documents.filter((names) => members.size > 0 && names.includes(name)).flat()]);
  }

  private followsVariable(name: string, listedAs: string): boolean {
    const isReadByLoader = this.configured.sources.overrides?.values.variablesOfLoaders?.has(listedAs) ?? false;
    return isReadByLoader && pathKey(name) !== pathKey(listedAs);
  }

  /** Returns the values to try for a dimension. `sources` are the other dimensions that change this one's configured value. */
  private choicesOf({ kind, name, uses, allowed = [] }: Dimension, sources: readonly Dimension[]): unknown[] {
    const { configured, options } = this;
    if (kind === 'profile') return areProfilesFixed(configured, options) ? [AS_CONFIGURED] : [AS_CONFIGURED, true];
    if (kind === 'package') return [AS_CONFIGURED, configured.sources.packages.find(name) === undefined];
    if (entryFor(name, options.fixed)) return [AS_CONFIGURED];
    const listed = entryFor(name, options.values);
    // A property that is listed under the name of its variable follows the dimension of that variable.
    if (listed) return this.followsVariable(name, listed[0]) ? [AS_CONFIGURED] : [...listed[1]];
    // A variable may switch off what a profile's file switches on. Any other value of such a file is taken as it stands.
    const isDerived = sources.some((source) => source.kind === 'property') || this.effects.isSwitchedByProfile(name);
    const property = configured.property(name);
    if (this.sets.general.some((set) => isSetOf(set, name)))
      return choicesOfSets(this.sets.general, property, isDerived);
    return [...new Set([...choicesForProperty([...uses], property, isDerived), ...allowed])];
  }
}
