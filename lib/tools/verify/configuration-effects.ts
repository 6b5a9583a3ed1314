import { getOrCreate, groupBy } from '../../collections.js';
import type { Environment } from '../../properties/environment.js';
import { spells } from '../../properties/names/variable-names.js';
import { EnvironmentOverrides } from '../../properties/overrides/environment-overrides.js';
import { fingerprintOf } from '../../properties/values/tree.js';
import { booleanOf } from '../../properties/values/values.js';
import type { Combination, Dimension, Setting } from './combination.js';

interface Sighting {
  readonly environment: Environment;
  /** The settings of the smallest combination that has led to this configuration, less those that every trial has. */
  readonly moves: readonly Setting[];
}

/**
 * Learns which dimensions change which loaded properties. A profile may bring a file, a variable may fill a placeholder
 * or be read by a loader, and a flag may switch on a module with a namespace. None of that is declared anywhere, so it is
 * found by comparing the configurations that the trials have loaded.
 */
export class ConfigurationEffects {
  /** A counter that increases whenever there is a new configuration to compare. */
  version = 0;
  private readonly sightings = new Map<string, Sighting>();
  private readonly configurationIds = new Map<object, number>();
  private readonly cache = new Map<string, Dimension[]>();

  /**
   * Notes that a combination has led to a configuration. `loaded` is that configuration without any overrides. Of the
   * combination's `overrides`, only the variables that were derived from other ones count as effects.
   */
  note(configuration: object, loaded: Environment, overrides: EnvironmentOverrides, combination: Combination): void {
    const { properties = [], derived = [] } = overrides.values;
    const indirect = derived.filter(({ name }) => !properties.some(([other]) => spells(name, other)));
    const id = getOrCreate(this.configurationIds, configuration, () => this.configurationIds.size);
    const key = indirect.length > 0 ? `${id} ${fingerprintOf(indirect)}` : String(id);
    const moves = [...combination].filter(([{ choices }, choice]) => choice !== choices[0]);
    if ((this.sightings.get(key)?.moves.length ?? Infinity) <= moves.length) return;
    const environment = indirect.length > 0 ? loaded.with(new EnvironmentOverrides({ derived: indirect })) : loaded;
    this.sightings.set(key, { environment, moves });
    this.cache.clear();
    // With one configuration there is nothing to compare.
    if (this.sightings.size > 1) this.version++;
  }

  /** The dimensions that were seen to change the loaded value of a property or a section. */
  dimensionsChanging(name: string): Dimension[] {
    return this.sightings.size < 2 ? [] : getOrCreate(this.cache, name, () => this.compare(name));
  }

  /** Whether the files of some profiles give a property a boolean word, and so make a switch of it. */
  isSwitchedByProfile(name: string): boolean {
    const sightings = this.dimensionsChanging(name).length > 0 ? [...this.sightings.values()] : [];
    return sightings
      .filter(({ moves }) => moves.length > 0 && moves.every(([{ kind }]) => kind === 'profile'))
      .some(({ environment }) => booleanOf(environment.peek(name).value) !== undefined);
  }

  /** A combination is the cause of a value unless a part of that combination already gives the same value. */
  private compare(name: string): Dimension[] {
    const byValue = groupBy(this.sightings.values(), ({ environment }) => fingerprintOf(environment.peek(name).value));
    const isPartOf = (part: Sighting, whole: Sighting): boolean =>
      part.moves.length < whole.moves.length &&
      part.moves.every(([dimension, choice]) =>
        whole.moves.some((move) => move[0] === dimension && move[1] === choice),
      );
    const causes = [...byValue.values()].flatMap((same) =>
      same.filter((each) => !same.some((other) => isPartOf(other, each))),
    );
    return byValue.size < 2 ? [] : [...new Set(causes.flatMap(({ moves }) => moves.map(([dimension]) => dimension)))];
  }
}
