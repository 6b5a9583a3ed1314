import type { Environment } from '../properties/environment.js';
import type { ReadLog } from '../properties/read-log.js';
import type { Token } from './tokens.js';

// Conditions as data. The functions of the API, such as onProperty(), each make one rule.

/** The answer of a rule in one environment, with the reason. */
export interface Verdict {
  readonly matched: boolean;
  readonly message: string;
  /** The properties that were looked for and are not set. */
  readonly unset?: readonly string[];
}

/** A property that a rule reads, with what the rule asks of it. */
export interface PropertyInput {
  readonly kind: 'property';
  readonly name: string;
  /** The values of `havingValue`. */
  readonly values: readonly string[];
  /** The items of `containing`. */
  readonly items?: readonly string[];
  /** The pattern of `matching`. */
  readonly pattern?: RegExp;
  /** Whether the property would pass with this value. It never throws: a value that the rule refuses gives `undefined`. */
  readonly holdsFor: (value: unknown) => boolean | undefined;
}

/** Something that a rule reads. `process-env` stands for any variable, as a function of `registerWhen` may read. */
export type Input =
  | PropertyInput
  | { readonly kind: 'profile' | 'file' | 'process-env'; readonly name: string }
  | { readonly kind: 'package'; readonly name: string; readonly version?: string };

/** A rule that the environment alone decides. */
export interface EnvironmentRule {
  readonly kind: 'environment';
  readonly description: string;
  /**
   * The rule runs user code, or reads `process.env` as `registerWhen` does. Such a rule is evaluated only when its answer
   * is needed. After the build it is evaluated again only if something that it read through its context has changed.
   */
  readonly custom?: boolean;
  /** The rule calls user code with a context. It has no `inputs`, and records its reads in the log that it is given. */
  readonly hasContext?: boolean;
  /** Everything that the rule reads. Verification relies on this list being complete. */
  readonly inputs: readonly Input[];
  evaluate(environment: Environment, log: ReadLog): Verdict | Promise<Verdict>;
}

/** A rule that is decided by which other providers are on and visible. */
export interface ProviderRule {
  readonly kind: 'provider';
  readonly description: string;
  readonly wants: 'some' | 'none' | 'winner';
  /** If it is left out, the rule is about the token that its own subject provides. */
  readonly token?: Token;
}

/** A rule that holds if a class or a module is on. */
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

export type Rule = EnvironmentRule | ProviderRule | ConfigurationRule | CompositeRule;

type LeafRule = Exclude<Rule, CompositeRule>;

/** The rules that are left when `allOf`, `anyOf` and `not` are taken apart. */
export function leavesOf(rules: readonly Rule[], found: LeafRule[] = []): LeafRule[] {
  for (const rule of rules) {
    if ('rules' in rule) leavesOf(rule.rules, found);
    else found.push(rule);
  }
  return found;
}

export const environmentRulesOf = (rules: readonly Rule[]): EnvironmentRule[] =>
  leavesOf(rules).filter((rule) => rule.kind === 'environment');

/** The names of the inputs of one kind. */
export const namesOfInputs = (inputs: readonly { kind: string; name: string }[], kind: Input['kind']): string[] =>
  inputs.flatMap((input) => (input.kind === kind ? input.name : []));
