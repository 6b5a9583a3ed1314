import type { Type } from '@nestjs/common';
import { isRecord } from '../collections.js';
import { bindClass } from '../declarations/bind-class.js';
import { at, checkOptions, isName } from '../declarations/checks.js';
import { declarationOf } from '../declarations/class-declaration.js';
import type { ConditionContext } from '../declarations/context.js';
import { nameOf } from '../declarations/tokens.js';
import { valueRequestOf, type ValueOptions } from '../declarations/value-request.js';
import { DeclarationError } from '../errors.js';
import { entryFinderFor, keysOfLookalikes } from '../properties/binding/entries.js';
import type { PropertiesDeclaration } from '../properties/binding/properties-class.js';
import { valueFor } from '../properties/binding/value.js';
import type { Environment } from '../properties/environment.js';
import { originOf } from '../properties/file-context.js';
import { parseProfileExpression } from '../properties/profiles/profile-expression.js';
import { ACTIVE_PROFILES } from '../properties/profiles/profiles.js';
import { readOf, type PropertyRead, type ReadLog } from '../properties/read-log.js';
import { typeOfValue } from '../properties/values/conversion.js';
import { mayBeSet } from '../properties/values/values.js';
import { getUnwatched, watchReads } from '../properties/watch-reads.js';

// The context that a factory, an importWhen function or a custom condition is called with.

function declarationFor(call: string, type: Type, prefix: string | undefined): PropertiesDeclaration {
  return at(`${call}(${nameOf(type)})`, () => {
    checkOptions({ prefix }, { prefix: isName });
    const declared = declarationOf(type)?.properties;
    if (!declared) throw new DeclarationError('it takes a class that is marked @ConfigurationProperties().');
    return { ...declared, prefix: prefix?.trim().replace(/\.$/, '') ?? declared.prefix };
  });
}

/** Makes a context, each of whose members records in `log` what it reads. */
function contextOf(environment: Environment, log: ReadLog): ConditionContext {
  const readProfiles = (profiles?: string[]): readonly string[] => {
    const readAgain = (other: Environment): readonly string[] => other.profiles.active;
    const value = readAgain(environment);
    log.add({ kind: 'profiles', name: ACTIVE_PROFILES, value, isSet: true, readAgain, profiles });
    return value;
  };

  return {
    config: environment.sources.config,
    get profiles() {
      return readProfiles();
    },
    acceptsProfiles(...expressions) {
      const parsed = expressions.map(parseProfileExpression);
      const active = new Set(readProfiles(parsed.flatMap(({ names }) => names)));
      return parsed.some(({ holds }) => holds(active));
    },
    property(name) {
      const property = environment.property(name);
      log.add(readOf('property', property));
      return typeof property.value === 'string' ? property.value.trim() : property.value;
    },
    value: ((name: string, options: ValueOptions = {}): unknown => {
      const site = `value('${name}')`;
      const request = at(site, () => valueRequestOf(name, options, { site, form: 'call' }));
      const { type, fallback, oneOf } = request;
      log.add({ ...readOf('property', environment.property(name)), type, fallback, oneOf, isRequired: !fallback });
      return valueFor(request, environment);
    }) as ConditionContext['value'],
    async bind(type, prefix) {
      return (await bindClass(type, declarationFor('bind', type, prefix), environment, log)) as InstanceType<
        typeof type
      >;
    },
    async bindEach(type, prefix) {
      const declaration = declarationFor('bindEach', type, prefix);
      const readAgain = await entryFinderFor(type, declaration);
      const names = readAgain(environment);
      const binding = { type, prefix: declaration.prefix, isEach: true };
      log.add({ kind: 'entries', name: declaration.prefix, value: names, isSet: names.length > 0, readAgain, binding });
      const keysOfOthers = keysOfLookalikes(declaration.prefix, names);
      const entries = new Map<string, InstanceType<typeof type>>();
      for (const name of names) {
        const instance = await bindClass(type, declaration, environment, log, { name, isExcluded: keysOfOthers(name) });
        entries.set(name, instance as InstanceType<typeof type>);
      }
      return entries;
    },
  };
}

/** Describes a call of `config.get()` as a read. `rest` are the arguments after the key. */
function readOfGet(environment: Environment, name: string, value: unknown, rest: unknown[]): PropertyRead {
  const hasDefault = rest[0] !== undefined && !(isRecord(rest[0]) && 'infer' in rest[0]);
  return {
    kind: 'get',
    name,
    value,
    readAgain: (other) =>
      rest.length > 0 ? getUnwatched(other.sources.config, name, ...rest) : other.source.get(name),
    isSet: mayBeSet(value) && (value !== rest[0] || mayBeSet(environment.source.get(name))),
    place: originOf(environment.sources.files ?? [], name, value)?.place,
    type: typeOfValue(value),
    fallback: hasDefault ? { value: rest[0] } : undefined,
  };
}

/**
 * Calls user code with a context. Whatever it reads, through the context or from the `ConfigService`, is recorded in
 * `log` and in the log of the environment.
 */
export async function callWithContext<T>(
  environment: Environment,
  log: ReadLog,
  userCode: (context: ConditionContext) => T,
): Promise<Awaited<T>> {
  const { config, overrides } = environment.sources;
  const stopWatching = watchReads(config, (name, value, rest) => log.add(readOfGet(environment, name, value, rest)));
  const call = (): T => userCode(contextOf(environment, log));
  const writesBefore = overrides?.writes;
  try {
    return await (overrides ? overrides.runUserCode(log, call) : call());
  } finally {
    stopWatching();
    environment.log.addAll(log);
    // The code may have set variables, for instance by loading a .env file. Only a tool's view can tell that it has not.
    if (!overrides?.values.reachesProcessEnv || overrides.writes !== writesBefore) environment.invalidateVariables();
  }
}
