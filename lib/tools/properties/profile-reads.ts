import type { Application } from '../../boot/application.js';
import { isFileLoader } from '../../boot/config/file-loading.js';
import type { Input } from '../../declarations/rules.js';
import { ACTIVE_PROFILES } from '../../properties/profiles/profiles.js';
import { isSet } from '../../properties/values/values.js';
import type { OwnCode } from '../verify/own-code.js';
import { conditionsIn } from './conditions.js';
import type { Read } from './read.js';

const profilesAmong = (inputs: readonly Input[]): string[] =>
  inputs.flatMap(({ kind, name }) => (kind === 'profile' ? name : []));

/** Whatever asks for the profiles reads `profiles.active`, unless `forRoot()` fixes them. */
export function profileReads({ reader, options }: Application, functions: readonly OwnCode[]): Read[] {
  if (isSet(options?.settings.profiles?.active)) return [];
  const read = (by: string, values: string[]): Read => ({
    name: ACTIVE_PROFILES,
    kind: 'value',
    type: 'list',
    checksType: true,
    required: false,
    values,
    by,
  });
  const ofConditions = conditionsIn(reader.graph).flatMap(({ rule, by }) => {
    const names = profilesAmong(rule.inputs);
    return names.length > 0 ? read(by, names) : [];
  });
  const ofFunctions = functions.flatMap(({ site, inputs, readsProfileList }) => {
    const names = profilesAmong(inputs);
    return names.length > 0 || readsProfileList ? read(site, names) : [];
  });
  const hasFiles = reader.graph.modules.some(({ members }) => members.some(isFileLoader));
  return [...ofConditions, ...ofFunctions, ...(hasFiles ? [read('configFiles()', [])] : [])];
}
