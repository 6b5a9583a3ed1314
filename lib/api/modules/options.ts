import type { DynamicModule, Type } from '@nestjs/common';
import type { AsyncOptions } from '../../async/async-executor.js';
import { isRecord } from '../../collections.js';
import {
  checkOptions,
  isClassList,
  isFlag,
  isFunction,
  isList,
  isName,
  type Check,
} from '../../declarations/checks.js';
import { declarationOf } from '../../declarations/class-declaration.js';
import { unwrap } from '../../declarations/entries.js';
import type { ConditionalMembers, ModuleCall, RunnerOptions } from '../../declarations/module-call.js';
import { nameOf } from '../../declarations/tokens.js';
import { DeclarationError } from '../../errors.js';
import type { ProfileOptions } from '../../properties/profiles/profiles.js';
import { areAllowedValues } from '../../properties/values/closed-set.js';
import { isBlank } from '../../properties/values/values.js';

/** The members and settings of `ConditionalModule.forRoot()`. */
export interface ConditionalModuleOptions extends ConditionalMembers {
  profiles?: ProfileOptions;
  /** Classes and modules that are off, whatever their conditions say. */
  exclude?: Type[];
  /** The `@AutoConfiguration()` classes and modules to apply. */
  autoConfigurations?: (Type | DynamicModule)[];
  /** Also applies the auto-configurations that the application's direct dependencies name in their `package.json`. */
  discoverAutoConfigurations?: boolean;
  /** The options of the executor that runs `@Async()` methods. */
  async?: AsyncOptions;
  /** Logs the condition report at startup, as the property `conditional.debug` does. */
  debug?: boolean;
  /**
   * Turns the warnings about the configuration into one error that stops the start, as the property
   * `conditional.strict` does.
   */
  strict?: boolean;
  /** The keys whose warnings are only listed in the report, as with the property `conditional.ignore-warnings`. */
  ignoreWarnings?: readonly string[];
}

const areClosedSets: Check = [
  (sets) =>
    isRecord(sets) && Object.entries(sets).every(([name, values]) => !isBlank(name) && areAllowedValues(values)),
  "an object of properties and their allowed values, such as { 'mail.driver': ['smtp', 'log'] }",
];

export const MEMBERS = {
  imports: isList,
  providers: isList,
  controllers: isList,
  factories: isList,
  oneOf: areClosedSets,
};

const areNames = (value: unknown): boolean => [value].flat().every((name) => typeof name === 'string');
const isNames: Check = [areNames, 'a profile name or a list of them'];
const isCount = (least: number): Check => [
  (value) => (Number.isInteger(value) || value === Infinity) && (value as number) >= least,
  `a whole number of at least ${least}`,
];

export function checkRootOptions(options: ConditionalModuleOptions): void {
  checkOptions(options, {
    ...MEMBERS,
    profiles: [isRecord, "an object, such as { active: ['production'] }"],
    exclude: isClassList,
    autoConfigurations: isList,
    discoverAutoConfigurations: isFlag,
    async: [isRecord, 'an object, such as { concurrency: 4 }'],
    debug: isFlag,
    strict: isFlag,
    ignoreWarnings: [
      (keys) => Array.isArray(keys) && keys.every(isName[0]),
      "a list of keys, such as ['smtp.password']",
    ],
  });
  checkOptions(options.profiles ?? {}, {
    active: isNames,
    default: isNames,
    nodeEnv: isFlag,
    groups: [
      (groups) => isRecord(groups) && Object.values(groups).every(areNames),
      'an object of lists of profile names',
    ],
  });
  checkOptions(options.async ?? {}, {
    concurrency: isCount(1),
    maxQueued: isCount(0),
    shutdownTimeout: isCount(0),
    onError: isFunction,
  });
  for (const { entry } of options.autoConfigurations?.map(unwrap) ?? []) {
    const type = (entry as Partial<DynamicModule> | undefined)?.module ?? entry;
    if (!declarationOf(type)?.autoConfiguration) {
      throw new DeclarationError(
        `${nameOf(type)} is in "autoConfigurations", but is not marked @AutoConfiguration(). Mark it, or list it in "providers" or "imports".`,
      );
    }
  }
}

const asList = (names?: string | readonly string[]): readonly string[] | undefined =>
  typeof names === 'string' ? [names] : names;

/** Sorts the options of `forRoot` into members and settings. */
export function rootCallOf(
  name: string,
  options: ConditionalModuleOptions,
  directory: string,
  runner?: RunnerOptions,
): ModuleCall {
  const {
    imports = [],
    providers,
    controllers,
    factories,
    oneOf,
    autoConfigurations = [],
    profiles,
    ...others
  } = options;
  const settings = {
    ...others,
    profiles: profiles && { ...profiles, active: asList(profiles.active), default: asList(profiles.default) },
  };
  const members = { imports: [...imports, ...autoConfigurations], providers, controllers, factories, oneOf };
  return { name, members, forRoot: { settings, directory, runner } };
}
