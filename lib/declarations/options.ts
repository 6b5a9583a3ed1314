import { DeclarationError } from '../errors.js';

/** How a provider stands among the other candidates for its token. */
export interface CandidateOptions {
  /** The name by which `@Qualifier` and `qualified` pick it. */
  qualifier?: string;
  /** Wins over the other candidates. */
  primary?: boolean;
  /** Loses to any other candidate. */
  fallback?: boolean;
  /** Its place in `@InjectAll` and among competing defaults. Lower comes first. */
  order?: number;
}

export type Check = [valid: (value: unknown) => boolean, expected: string];

export const isFlag: Check = [(value) => typeof value === 'boolean', 'true or false'];
export const isList: Check = [Array.isArray, 'an array'];
export const isName: Check = [(value) => typeof value === 'string' && value.trim() !== '', 'a name'];
export const isNumber: Check = [Number.isFinite, 'a number'];
export const isFunction: Check = [(value) => typeof value === 'function', 'a function'];
export const isClassList: Check = [
  (value) => Array.isArray(value) && value.every((item) => typeof item === 'function'),
  'a list of classes. If one is undefined, a circular import is the usual cause',
];
export const isAnything: Check = [() => true, ''];

export const CANDIDATE_OPTIONS = { qualifier: isName, primary: isFlag, fallback: isFlag, order: isNumber };

/** Refuses an unknown option or a wrong type, either of which would otherwise be ignored. */
export function checkOptions(options: unknown, checks: Record<string, Check>): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new DeclarationError('the options must be an object.');
  }
  for (const [key, value] of Object.entries(options)) {
    const check = Object.hasOwn(checks, key) ? checks[key] : undefined;
    if (!check) throw new DeclarationError(`there is no option "${key}". Use ${Object.keys(checks).join(', ')}.`);
    if (value !== undefined && !check[0](value)) throw new DeclarationError(`"${key}" must be ${check[1]}.`);
  }
}

/** Options from decorators and from an options object. They may not disagree, or their order would matter. */
export function mergeOptions(site: string, a: CandidateOptions, b: CandidateOptions): CandidateOptions {
  const merged: Record<string, unknown> = {};
  for (const key of Object.keys(CANDIDATE_OPTIONS) as (keyof CandidateOptions)[]) {
    if (a[key] !== undefined && b[key] !== undefined && a[key] !== b[key]) {
      throw new DeclarationError(`${site} has two values for "${key}": ${a[key]} and ${b[key]}. Keep one.`);
    }
    if ((a[key] ?? b[key]) !== undefined) merged[key] = a[key] ?? b[key];
  }
  return merged;
}
