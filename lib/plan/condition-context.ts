import type { Type } from '@nestjs/common';
import { at, checkOptions, isName } from '../declarations/checks.js';
import { declarationOf, type PropertiesDeclaration } from '../declarations/class-declaration.js';
import type { ConditionContext } from '../declarations/context.js';
import { nameOf } from '../declarations/tokens.js';
import { DeclarationError } from '../errors.js';
import { entriesOf, keysNear } from '../properties/binding/entries.js';
import { bindPropertiesClass } from '../properties/binding/properties-class.js';
import { valueFor, valueRequestOf, type ValueOptions } from '../properties/binding/value.js';
import type { Environment } from '../properties/environment.js';
import { originOf } from '../properties/file-context.js';
import { parseProfileExpression } from '../properties/profiles/profile-expression.js';
import { ACTIVE_PROFILES } from '../properties/profiles/profiles.js';
import { placeOf, type Property } from '../properties/property-lookup.js';
import type { Observation } from '../properties/read-log.js';
import { typeOfValue } from '../properties/values/conversion.js';
import { isRecord, isSet } from '../properties/values/values.js';
import { watchReads, type Get } from '../properties/watch-reads.js';

function propertiesOf(call: string, type: Type, prefix: string | undefined): PropertiesDeclaration {
  return at(`${call}(${nameOf(type)})`, () => {
    checkOptions({ prefix }, { prefix: isName });
    const declared = declarationOf(type)?.properties;
    if (!declared) throw new DeclarationError('it takes a class that is marked @ConfigurationProperties().');
    return { ...declared, prefix: prefix?.trim().replace(/\.$/, '') ?? declared.prefix };
  });
}

function observationOf(kind: 'property' | 'field', property: Property): Observation {
  const { name, value } = property;
  const place = placeOf(property) === name ? undefined : placeOf(property);
  return {
    kind,
    name,
    value,
    isSet: value !== undefined,
    place,
    read: (environment) => environment.property(name).value,
  };
}

/** The context, each of whose members notes in `observations` what it reads. */
function contextOf(environment: Environment, observations: Observation[]): ConditionContext {
  const note = <V>(kind: 'profiles' | 'keys', name: string, read: (each: Environment) => V, profiles?: string[]): V => {
    const value = read(environment);
    observations.push({ kind, name, value, isSet: true, read, profiles });
    return value;
  };
  const profiles = (named?: string[]): readonly string[] =>
    note('profiles', ACTIVE_PROFILES, (each) => each.profiles, named);
  const bind = async <T extends object>(
    type: Type<T>,
    properties: PropertiesDeclaration,
    entry?: string,
  ): Promise<T> => {
    const binding = { type, prefix: properties.prefix, isEach: entry !== undefined };
    const prefix = entry === undefined ? properties.prefix : `${properties.prefix}.${entry}`;
    const fields = new Map<string, Observation>();
    const instance = await bindPropertiesClass(type, { ...properties, prefix }, environment, (property, expected) => {
      if (!fields.has(property.name))
        observations.push(
          fields.set(property.name, { ...observationOf('field', property), binding }).get(property.name) as Observation,
        );
      (fields.get(property.name) as Observation).type ??= expected;
    });
    return instance as T;
  };
  const noteKeys = ({ prefix }: PropertiesDeclaration): unknown =>
    note('keys', prefix, (each) => keysNear(prefix, each).sort());

  return {
    config: environment.sources.config,
    get profiles() {
      return profiles();
    },
    acceptsProfiles(...expressions) {
      const parsed = expressions.map(parseProfileExpression);
      const active = new Set(profiles(parsed.flatMap(({ names }) => names)));
      return parsed.some(({ holds }) => holds(active));
    },
    property(name) {
      const property = environment.property(name);
      observations.push(observationOf('property', property));
      return typeof property.value === 'string' ? property.value.trim() : property.value;
    },
    value: ((name: string, options: ValueOptions = {}): unknown => {
      const site = `value('${name}')`;
      const request = at(site, () => valueRequestOf(name, options, { site, otherwise: 'string' }));
      const { type, fallback } = request;
      observations.push({
        ...observationOf('property', environment.property(name)),
        type,
        fallback,
        isRequired: !fallback,
      });
      return valueFor(request, environment);
    }) as ConditionContext['value'],
    bind: async (type, prefix) => bind(type, propertiesOf('bind', type, prefix)),
    async bindEach(type, prefix) {
      const properties = propertiesOf('bindEach', type, prefix);
      noteKeys(properties);
      const entries = new Map<string, InstanceType<typeof type>>();
      const names = await entriesOf(type, properties, environment);
      // With no entry, the report can only say that the prefix is not set.
      if (names.length === 0)
        observations.push({
          ...observationOf('field', { name: properties.prefix, value: undefined }),
          read: () => undefined,
          isEntries: true,
          binding: { type, prefix: properties.prefix, isEach: true },
        });
      for (const name of names) entries.set(name, await bind(type, properties, name));
      return entries;
    },
  };
}

/** Runs the application's own code with a context, and notes in `observations` what it reads from that or from `ConfigService`. */
export async function observe<T>(
  environment: Environment,
  observations: Observation[],
  run: (context: ConditionContext) => T,
): Promise<Awaited<T>> {
  const { config, files = [] } = environment.sources;
  const stopWatching = watchReads(config, (name, value, rest) => {
    if (environment.isLookingUp || typeof name !== 'string') return;
    environment.secrets.push(value);
    const hasDefault = rest[0] !== undefined && !(isRecord(rest[0]) && 'infer' in rest[0]);
    observations.push({
      kind: 'get',
      name,
      value,
      isSet: isSet(value) && (value !== rest[0] || isSet(environment.source.get(name))),
      place: originOf(files, name, value)?.place,
      type: typeOfValue(value),
      fallback: hasDefault ? { value: rest[0] } : undefined,
      read: ({ sources }) => (sources.config.get as Get)(name, ...rest),
    });
  });
  try {
    return await run(contextOf(environment, observations));
  } finally {
    stopWatching();
    // The application's code may have set variables, as loading a module with a .env file does.
    environment.forgetKeys();
  }
}
