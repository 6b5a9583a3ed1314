import { checkOptions, isFunction, isName } from '../../declarations/checks.js';
import type { EnvironmentRule, Verdict } from '../../declarations/rules.js';
import { ConfigurationError, DeclarationError, messageOf, textIn } from '../../errors.js';
import type { Environment } from '../../properties/environment.js';
import { packageNameOf } from '../../properties/packages.js';
import type { ClassOrMethodDecorator } from '../decorators.js';
import { conditionDecorator, defineCondition, type BuiltInCondition } from './condition.js';

export interface PackageOptions {
  /** A semver range that the installed version must satisfy. */
  version?: string;
  /**
   * Loads the package in a bundle, which has no `node_modules`: `() => import('name')`. The package counts as absent
   * only if the import fails with "not found".
   */
  load?: () => unknown;
}

/**
 * Whether the package can be loaded. A package that is installed but lacks one of its own dependencies is broken rather
 * than absent, so that error is thrown.
 */
async function loads(name: string, load: () => unknown): Promise<boolean> {
  try {
    await load();
    return true;
  } catch (error) {
    const code = textIn(error, 'code');
    const [, missing = name] = /^Cannot find (?:module|package) ['"]([^'"]+)/.exec(messageOf(error)) ?? [];
    if (/^(ERR_)?MODULE_NOT_FOUND$/.test(String(code)) && packageNameOf(missing) === name) return false;
    throw error;
  }
}

async function presenceOf(
  name: string,
  { version: range, load }: PackageOptions,
  { sources }: Environment,
): Promise<Verdict> {
  const assumed = sources.overrides?.values.packages?.get(name);
  const installed = sources.packages.find(name);
  const present = assumed ?? (load ? await loads(name, load) : installed !== undefined);
  if (!present || range === undefined || assumed)
    return { matched: present, message: `package "${name}" is ${present ? '' : 'not '}installed` };

  const { default: semver } = await import('semver');
  if (!semver.validRange(range))
    throw new DeclarationError(`"${range}" is not a version range. Write one such as "^2.1" or ">=3".`);
  if (!installed?.version)
    throw new ConfigurationError(
      `the version of "${name}" is unknown, as no package.json gives it. Leave out "version".`,
    );
  const matched = semver.satisfies(installed.version, range, { includePrerelease: true });
  return {
    matched,
    message: `package "${name}" is installed in version ${installed.version}, which is ${matched ? '' : 'not '}in "${range}"`,
  };
}

function packageRule(call: string, specifier: unknown, options: PackageOptions, wanted: boolean): EnvironmentRule {
  if (typeof specifier !== 'string' || !/^(@[^\s/\\]+\/)?[^\s./\\@][^\s\\]*$/.test(specifier)) {
    throw new DeclarationError(
      'it needs the name of a package, such as "pg" or "@scope/name". For a file, use onResource.',
    );
  }
  checkOptions(options, { version: isName, load: isFunction });
  const name = packageNameOf(specifier);
  return {
    kind: 'environment',
    description: `${call}("${specifier}"${options.version ? `, "${options.version}"` : ''})`,
    custom: options.load !== undefined,
    inputs: [{ kind: 'package', name, version: options.version }],
    async evaluate(environment) {
      const { matched, message } = await presenceOf(name, options, environment);
      return { matched: matched === wanted, message };
    },
  };
}

/** A condition that holds when the application can resolve the package. The package's code is not run. */
export function onPackage(name: string, options: PackageOptions = {}): BuiltInCondition {
  return defineCondition(() => packageRule('onPackage', name, options, true));
}

/** A condition that holds when {@link onPackage} does not. */
export function onMissingPackage(name: string, options: PackageOptions = {}): BuiltInCondition {
  return defineCondition(() => packageRule('onMissingPackage', name, options, false));
}

/** The decorator for {@link onPackage}. */
export function ConditionalOnPackage(name: string, options?: PackageOptions): ClassOrMethodDecorator {
  return conditionDecorator('ConditionalOnPackage', onPackage(name, options));
}

/** The decorator for {@link onMissingPackage}. */
export function ConditionalOnMissingPackage(name: string, options?: PackageOptions): ClassOrMethodDecorator {
  return conditionDecorator('ConditionalOnMissingPackage', onMissingPackage(name, options));
}
