import type { Token } from '../../declarations/tokens.js';
import { copiesOf } from '../../package-copies.js';
import type { KeyRead } from '../../properties/read-log.js';

/** The result of one condition. */
export interface ConditionOutcome {
  condition: string;
  matched: boolean;
  message: string;
}

/** A module, provider, controller or method that has conditions or a `@Configured`, is a candidate, or is off. */
export interface ReportEntry {
  name: string;
  kind: 'provider' | 'configuration' | 'controller' | 'module' | 'factory' | 'enhancer' | 'method';
  /** The module that lists the entry. */
  module: string;
  active: boolean;
  outcomes: ConditionOutcome[];
  /** The keys that were read by the entry's factory, its `importWhen` function, its custom conditions or its `@Configured`. */
  reads?: KeyRead[];
  /** The names of the providers, controllers and modules that a factory returned, if the factory was called. */
  gave?: string[];
}

/** The candidate that is injected for a token in one place. */
export interface ReportChoice {
  token: string;
  module: string;
  /** The consumers that receive this winner. The list is empty for the choice that `app.get` makes. */
  consumers: string[];
  /** The winning candidate, or `null` if no candidate wins. */
  winner: string | null;
  candidates: string[];
}

export interface ReportJson {
  profiles: string[];
  entries: ReportEntry[];
  choices: ReportChoice[];
  /** The warnings about settings that may not mean what their author intended. */
  warnings: string[];
  /** The jobs, listeners and hooks that will never run, and the candidates that a list cannot see, if there are any. */
  notes?: string[];
  /** The warnings that `ignoreWarnings` has switched off, if there are any. */
  ignoredWarnings?: string[];
  /** The variables that `loadSecrets()` has set, if there are any, each with its file. */
  secrets?: { variable: string; file: string }[];
}

/**
 * What is on, what is off, and why. It never shows a configuration value, except
 * a boolean word or one that equals a `havingValue` in the code.
 *
 * @example
 * console.log(app.get(ConditionReport).explain(StorageAccess));
 */
export abstract class ConditionReport {
  /** Returns the part of the report about one token, class or module, and follows each cause back to its origin. */
  abstract explain(token: Token): string;

  abstract toJSON(): ReportJson;

  /** Returns the whole report as readable text. */
  abstract toString(): string;
}

export const REPORT_TOKENS = copiesOf('ConditionReport', ConditionReport);
