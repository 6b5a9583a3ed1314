import { ruleOf, type BuiltInCondition } from '../../api/conditions/condition.js';
import { checkOptions, isFunction, isList, type Check } from '../../declarations/checks.js';
import { leavesOf, type Rule } from '../../declarations/rules.js';
import { DeclarationError } from '../../errors.js';
import { isRecord } from '../../properties/values/tree.js';

/** Narrows what `verifyWiring` tries. */
export interface VerifyOptions {
  /** Properties that always have this value. `undefined` means never set. */
  fixed?: Readonly<Record<string, unknown>>;
  /** For a property, the only values to try. `undefined` among them means unset. */
  values?: Readonly<Record<string, readonly unknown[]>>;
  /** Exactly these profiles are active. */
  profiles?: readonly string[];
  /** Combinations that are never deployed, as conditions on properties, profiles and packages. */
  never?: readonly BuiltInCondition[];
  /** Called after each combination, with the total as far as it is known. */
  onProgress?: (checked: number, total: number) => void;
}

const isValueLists: Check = [
  (value) => isRecord(value) && Object.values(value).every((list) => Array.isArray(list) && list.length > 0),
  'an object of lists that are not empty',
];

/** Checks the options, and gives the rules of `never`. */
export function ruledOutBy(options: VerifyOptions): Rule[] {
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
