import { ruleOf, type BuiltInCondition } from '../../api/conditions/condition.js';
import { isRecord } from '../../collections.js';
import { checkOptions, isFunction, isList, type Check } from '../../declarations/checks.js';
import { leavesOf, type Rule } from '../../declarations/rules.js';
import { DeclarationError } from '../../errors.js';

/** The options that narrow the configurations which `verifyWiring` tries. */
export interface VerifyOptions {
  /** The properties that always have the given value. `undefined` means that a property is never set. */
  fixed?: Readonly<Record<string, unknown>>;
  /** The only values to try for each property. An `undefined` among them stands for the property being unset. */
  values?: Readonly<Record<string, readonly unknown[]>>;
  /** The exact set of active profiles. */
  profiles?: readonly string[];
  /** The combinations that are never deployed, written as conditions on properties, profiles and packages. */
  never?: readonly BuiltInCondition[];
  /** Called after each combination, with the total number of combinations as far as it is known. */
  onProgress?: (checked: number, total: number) => void;
}

const isValueLists: Check = [
  (value) => isRecord(value) && Object.values(value).every((list) => Array.isArray(list) && list.length > 0),
  'an object of lists that are not empty',
];

/** Validates the options, and returns the rules of `never`. */
export function checkVerifyOptions(options: VerifyOptions): Rule[] {
  checkOptions(options, {
    fixed: [isRecord, 'an object'],
    values: isValueLists,
    profiles: isList,
    never: isList,
    onProgress: isFunction,
  });
  const rules = (options.never ?? []).map(ruleOf);
  const unfit = leavesOf(rules).find(
    (rule) => rule.kind !== 'environment' || rule.hasContext || rule.inputs.some(({ kind }) => kind === 'file'),
  );
  if (unfit)
    throw new DeclarationError(
      `"never" takes conditions on properties, profiles and packages, which ${unfit.description} is not.`,
    );
  return rules;
}
