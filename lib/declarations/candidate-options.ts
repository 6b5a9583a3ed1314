import { DeclarationError } from '../errors.js';
import { isFlag, isName, isNumber } from './checks.js';

/** The options that rank a provider among the other candidates for its token. */
export interface CandidateOptions {
  /** The name by which `@Qualifier` and `qualified` select the candidate. */
  qualifier?: string;
  /** Makes the candidate win over the other candidates. */
  primary?: boolean;
  /** Makes the candidate lose to any other candidate. */
  fallback?: boolean;
  /** The candidate's position in `@InjectAll` and among competing defaults. A lower number comes first. */
  order?: number;
  /** Makes this one candidate visible in every module. It still gets its dependencies from its own module. */
  global?: boolean;
}

export const NO_OPTIONS: Readonly<CandidateOptions> = {};

export const CANDIDATE_OPTIONS = {
  qualifier: isName,
  primary: isFlag,
  fallback: isFlag,
  order: isNumber,
  global: isFlag,
};

/**
 * Merges the options from decorators with those from an options object. A disagreement is an error, because the result
 * would otherwise depend on their order.
 */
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
