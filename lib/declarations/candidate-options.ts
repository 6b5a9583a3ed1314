import { DeclarationError } from '../errors.js';
import { isFlag, isName, isNumber } from './checks.js';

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

export const NO_OPTIONS: Readonly<CandidateOptions> = {};

export const CANDIDATE_OPTIONS = { qualifier: isName, primary: isFlag, fallback: isFlag, order: isNumber };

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
