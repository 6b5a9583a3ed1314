import type { Token } from '../../declarations/tokens.js';
import { copiesOf } from '../../package-copies.js';
import type { KeyRead } from '../../properties/read-log.js';

/** How one condition came out. */
export interface ConditionOutcome {
  condition: string;
  matched: boolean;
  message: string;
}

/** Something that has conditions, is a candidate, or is off. */
export interface ReportEntry {
  name: string;
  kind: 'provider' | 'configuration' | 'controller' | 'module' | 'factory' | 'enhancer' | 'method';
  /** The module that lists it. */
  module: string;
  active: boolean;
  outcomes: ConditionOutcome[];
  /** The keys that its factory, its `importWhen` function or its conditions of your own have read. */
  reads?: KeyRead[];
  /** For a factory that was called: the names of the providers, controllers and modules that it gave. */
  gave?: string[];
}

/** Which candidate is injected for a token in one place. */
export interface ReportChoice {
  token: string;
  module: string;
  /** Those that get this winner. Empty for the choice that `app.get` makes. */
  consumers: string[];
  /** `null` where no candidate wins. */
  winner: string | null;
  candidates: string[];
}

export interface ReportJson {
  profiles: string[];
  entries: ReportEntry[];
  choices: ReportChoice[];
  /** What in the configuration may not mean what its author meant. */
  warnings: string[];
}

/**
 * What is on, what is off, and why. It never shows a configuration value, except
 * a boolean word or one that equals a `havingValue` in the code.
 *
 * @example
 * console.log(app.get(ConditionReport).explain(StorageAccess));
 */
export abstract class ConditionReport {
  /** The part of the report about one token, class or module, with each cause followed to its beginning. */
  abstract explain(token: Token): string;

  abstract toJSON(): ReportJson;

  /** The whole report as readable text. */
  abstract toString(): string;
}

export const REPORT_TOKENS = copiesOf('ConditionReport', ConditionReport);
