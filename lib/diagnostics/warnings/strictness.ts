import type { Settings } from '../../declarations/module-call.js';
import { ConfigurationError } from '../../errors.js';
import type { Environment } from '../../properties/environment.js';
import { spellingsOf } from '../../properties/names/property-names.js';
import { spells } from '../../properties/names/variable-names.js';
import { convert } from '../../properties/values/conversion.js';
import { meansOff } from '../../properties/values/switches.js';
import { isSet, textOf } from '../../properties/values/values.js';
import { printable } from '../report/text.js';
import type { Warning } from './warning.js';

// Decides what becomes of the warnings: whether each is ignored, and whether the others stop the start.

export const STRICT = 'conditional.strict';
const IGNORE_WARNINGS = 'conditional.ignore-warnings';

/** Reads one of the settings about warnings. A test's mock does not expect the question, so it is not asked. */
const settingOf = (name: string, environment: Environment): unknown =>
  environment.sources.service === 'mock'
    ? environment.variable(spellingsOf(name).usualVariable)
    : environment.setting(name);

/** Whether warnings stop the start, by the option `strict` or by its property. */
export function isStrict(settings: Settings | undefined, environment: Environment): boolean {
  const property = settingOf(STRICT, environment);
  return settings?.strict === true || (isSet(property) && !meansOff(STRICT, property));
}

/** Marks the warnings that the option `ignoreWarnings` or its property names. */
export function withIgnored(warnings: Warning[], settings: Settings, environment: Environment): Warning[] {
  if (warnings.length === 0) return warnings;
  // An operator's variable adds to a list that a config loader gives, and does not lose to it.
  const lists = [
    settings.ignoreWarnings,
    settingOf(IGNORE_WARNINGS, environment),
    environment.variable(spellingsOf(IGNORE_WARNINGS).usualVariable),
  ];
  const names = lists
    .flatMap((list) => (convert(list, 'list') as unknown[] | undefined) ?? [])
    .flatMap((name) => textOf(name) ?? []);
  const isNamed = (key: string): boolean =>
    // The name of a list stands for its items too.
    [key, key.replace(/\.\d+$/, '')].some((each) => names.some((name) => spells(name, each) || spells(each, name)));
  return warnings.map((warning) => (warning.keys.some(isNamed) ? { ...warning, isIgnored: true } : warning));
}

export function strictRefusal(warnings: readonly Pick<Warning, 'keys' | 'message'>[]): ConfigurationError {
  const count = warnings.length === 1 ? 'a warning' : `${warnings.length} warnings`;
  const keys = [...new Set(warnings.map(({ keys: [key] }) => key))].join();
  const lines = [
    `The configuration has ${count}, and "strict" is on:`,
    ...warnings.map(({ message }) => `  ${message}`),
    `To start in spite of a false warning, list its key in the option "ignoreWarnings", or set CONDITIONAL_IGNORE_WARNINGS=${keys}`,
  ];
  return new ConfigurationError(lines.map(printable).join('\n'));
}
