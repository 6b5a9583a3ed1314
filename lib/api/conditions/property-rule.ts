import type { EnvironmentRule, Input, Verdict } from '../../declarations/rules.js';
import { ConfigurationError } from '../../errors.js';
import type { Environment } from '../../properties/environment.js';
import { isDebugFilter } from '../../properties/names/foreign-variables.js';
import { spellingsOf } from '../../properties/names/property-names.js';
import { describeProperty, placeOf, type Property } from '../../properties/property-lookup.js';
import { booleanOf, isSet, withoutLeftovers } from '../../properties/values/values.js';
import type { ValueTest } from './value-tests.js';

/** The result of testing one property. Its message is built only when somebody reads the report. */
class PropertyVerdict implements Verdict {
  constructor(
    readonly matched: boolean,
    private readonly property: Property,
    private readonly test: ValueTest,
  ) {}

  get message(): string {
    const { name, value } = this.property;
    if (value !== undefined)
      return `property ${describeProperty(this.property)} is ${this.test.explain(this.property)}`;
    const variable = spellingsOf(name).usualVariable;
    return `property "${name}" is not set${variable === name ? '' : ` (also looked for ${variable})`}${this.matched ? ', which counts as a match' : ''}`;
  }

  get unset(): string[] {
    return this.property.value === undefined ? [this.property.name] : [];
  }
}

/** A rule that holds when each of its properties passes a test, or is unset while `whenUnset` allows that. */
export class PropertyRule implements EnvironmentRule {
  readonly kind = 'environment';

  constructor(
    readonly description: string,
    private readonly names: readonly string[],
    private readonly test: ValueTest,
    private readonly whenUnset: boolean,
  ) {}

  get inputs(): Input[] {
    return this.names.map((name) => ({
      kind: 'property',
      name,
      ...this.test.names,
      holdsFor: (value) => this.holdsFor(name, value),
    }));
  }

  evaluate(environment: Environment): Verdict {
    const verdicts = this.names.map((name) => this.verdictOn(environment.property(name)));
    if (verdicts.length === 1) return verdicts[0] as Verdict;
    const matched = verdicts.every((verdict) => verdict.matched);
    const deciding = verdicts.filter((verdict) => verdict.matched === matched);
    return {
      matched,
      message: deciding.map(({ message }) => message).join('; '),
      unset: deciding.flatMap(({ unset }) => unset),
    };
  }

  private get asksForSwitch(): boolean {
    const { values, items, pattern } = this.test.names;
    return !items && !pattern && values.every((value) => booleanOf(value) !== undefined);
  }

  private holdsFor(name: string, value: unknown): boolean | undefined {
    try {
      return this.verdictOn({ name, value, source: name }).matched;
    } catch {
      return undefined;
    }
  }

  private verdictOn(property: Property): PropertyVerdict {
    const { name, value } = property;
    if (value === undefined) return new PropertyVerdict(this.whenUnset, property, this.test);
    // Under its exact name, the variable DEBUG keeps its text. That text says nothing to a condition that wants on or off.
    if (isDebugFilter(name, value) && this.asksForSwitch) return this.verdictOn({ name, value: undefined });
    const matched = this.test.holds(property);
    const cleaned = withoutLeftovers(value);
    if (
      cleaned !== undefined &&
      !property.isSecret &&
      (isSet(cleaned) ? this.test.holds({ name, value: cleaned }) : this.whenUnset) !== matched
    ) {
      throw new ConfigurationError(
        `quotes or a comment are part of the value of "${name}", and change its meaning. Remove them from ${placeOf(property)}.`,
      );
    }
    if (!matched) this.test.refuse?.(property);
    return new PropertyVerdict(matched, property, this.test);
  }
}
