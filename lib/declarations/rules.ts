import type { Environment } from '../properties/environment.js';
import type { Observation } from '../properties/read-log.js';
import type { Token } from './tokens.js';

export interface Verdict {
  readonly matched: boolean;
  readonly message: string;
  /** Properties that were looked for in vain. */
  readonly unset?: readonly string[];
}

/** Something that a rule reads, with the values that it names. */
export type Input =
  | {
      readonly kind: 'property';
      readonly name: string;
      readonly values: readonly string[];
      /** The items that it looks for in a list, or the pattern that it matches. */
      readonly items?: readonly string[];
      readonly pattern?: RegExp;
      /** Values that verification has to try, since `holdsFor` cannot tell them apart. */
      readonly tried?: readonly unknown[];
      /** Never throws: a value that the rule refuses gives `undefined`. */
      readonly holdsFor: (value: unknown) => boolean | undefined;
    }
  | { readonly kind: 'profile'; readonly name: string }
  | { readonly kind: 'package'; readonly name: string };

/** Decided by the environment alone. */
export interface EnvironmentRule {
  readonly kind: 'environment';
  readonly description: string;
  /**
   * Runs the application's own code, or reads `process.env` as `registerWhen` does. It is asked only when its answer
   * is needed, and after the build only if a property that it read through its context has changed.
   */
  readonly custom?: boolean;
  /** It notes what it reads in the `observations` that it is given. */
  readonly isObserved?: boolean;
  readonly inputs: readonly Input[];
  /**
   * Must be given if it reads anything beyond `inputs`, or verification would claim to have covered it.
   * It ends the sentence "<description> on <class> …", as in "looks at a file".
   */
  readonly unvaried?: string;
  evaluate(environment: Environment, observations: Observation[]): Verdict | Promise<Verdict>;
}

/** Decided by which other providers are on and visible. */
export interface ProviderRule {
  readonly kind: 'provider';
  readonly description: string;
  readonly wants: 'some' | 'none' | 'winner';
  /** Left out for "the token that the subject provides". */
  readonly token?: Token;
}

export interface ConfigurationRule {
  readonly kind: 'configuration';
  readonly description: string;
  readonly target: Token;
}

export interface CompositeRule {
  readonly kind: 'allOf' | 'anyOf' | 'not';
  readonly description: string;
  readonly rules: readonly Rule[];
}

/** A condition, as data. */
export type Rule = EnvironmentRule | ProviderRule | ConfigurationRule | CompositeRule;
type LeafRule = Exclude<Rule, CompositeRule>;

export function leavesOf(rules: readonly Rule[], found: LeafRule[] = []): LeafRule[] {
  for (const rule of rules) {
    if ('rules' in rule) leavesOf(rule.rules, found);
    else found.push(rule);
  }
  return found;
}

export const isEnvironmentRule = (rule: Rule): rule is EnvironmentRule => rule.kind === 'environment';
