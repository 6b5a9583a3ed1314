import type { Application } from '../../boot/application.js';
import { isFileLoader } from '../../boot/config/loader-calls.js';
import { namesOfInputs } from '../../declarations/rules.js';
import { ACTIVE_PROFILES } from '../../properties/profiles/profiles.js';
import { isSet } from '../../properties/values/values.js';
import type { UserFunction } from '../verify/user-function.js';
import { conditionsIn } from './conditions.js';
import type { Reader } from './usage.js';

/**
 * Returns the reads that profiles cause. Any code that asks for the profiles reads `profiles.active`, unless
 * `forRoot()` fixes them.
 */
export function profileReads({ reader, options }: Application, functions: readonly UserFunction[]): Reader[] {
  if (isSet(options?.settings.profiles?.active)) return [];
  const read = (by: string, values: string[]): Reader => ({
    name: ACTIVE_PROFILES,
    kind: 'value',
    type: 'list',
    checksType: true,
    required: false,
    values,
    by,
  });
  const ofConditions = conditionsIn(reader.graph).flatMap(({ rule, by }) => {
    const names = namesOfInputs(rule.inputs, 'profile');
    return names.length > 0 ? read(by, names) : [];
  });
  const ofFunctions = functions.flatMap(({ site, uses, readsProfileList }) => {
    const names = namesOfInputs(uses, 'profile');
    return names.length > 0 || readsProfileList ? read(site, names) : [];
  });
  const hasFiles = reader.graph.modules.some(({ members }) => members.some(isFileLoader));
  return [...ofConditions, ...ofFunctions, ...(hasFiles ? [read('configFiles()', [])] : [])];
}
