import type { Rule } from '../declarations/rules.js';
import type { Token } from '../declarations/tokens.js';
import type { ConditionalError } from '../errors.js';
import type { Consumer, Import, Member, ModuleNode, Registration, Subject } from '../graph/graph.js';
import type { ReadLog } from '../properties/read-log.js';

/** A reason why an application cannot start. It is plain data: `diagnostics/errors/` puts it into words. */
export type Problem =
  | {
      readonly kind: 'failure';
      readonly subject: Subject;
      readonly error: unknown;
      readonly condition?: string;

      readonly hint?: string;
    }
  | {
      readonly kind: 'tie' | 'contradiction' | 'tangle';
      readonly cycle: readonly Subject[];
      readonly conditions: readonly string[];
    }
  | { readonly kind: 'missing'; readonly consumer: Consumer; readonly token: Token }
  | {
      readonly kind: 'ambiguous';
      readonly consumer: Consumer;
      readonly token: Token;
      readonly contenders: readonly Registration[];
    }
  /** A map of candidates would hold one that has no qualifier. */
  | { readonly kind: 'unqualified'; readonly consumer: Consumer; readonly token: Token; readonly candidate: Member }
  | { readonly kind: 'duplicate-qualifier'; readonly registrations: readonly Registration[] }
  | { readonly kind: 'circular'; readonly cycle: readonly Member[] }
  | { readonly kind: 'off-enhancer'; readonly enhancer: Member; readonly off: readonly Member[] }
  | { readonly kind: 'outranked-enhancer'; readonly enhancer: Member; readonly winner: Member }
  | { readonly kind: 'off-module'; readonly edge: Import }
  | { readonly kind: 'unknown-export'; readonly module: ModuleNode; readonly name: unknown }
  | { readonly kind: 'undefined-dependency'; readonly consumer: Consumer; readonly place: string }
  | { readonly kind: 'self-injection' | 'not-a-controller'; readonly consumer: Member }
  | { readonly kind: 'unknown-exclusion'; readonly name: string }
  | { readonly kind: 'missed-override'; readonly token: Token }
  /** A config loader or a `ConfigService` behind a condition has failed. The error already has its words. */
  | { readonly kind: 'configuration'; readonly error: unknown }
  /** A `@Value` or a `@ConfigurationProperties` class has no value that it can use. */
  | {
      readonly kind: 'unusable-value';
      readonly subject?: Subject;
      readonly site: string;
      readonly keys: readonly string[];
      readonly error: ConditionalError;
    }
  /** The function of a `@Configured` has failed, or a decorator that it returned has failed or is refused. */
  | {
      readonly kind: 'configured';
      readonly subject: Member;
      readonly site: string;
      readonly rule: Rule;
      readonly error: ConditionalError;
      /** The reads of the function, if it was a decorator that threw. The decorator may have rejected one of those values. */
      readonly rejectedReads?: ReadLog;
    }
  /** Properties have changed after a condition or a callback read them. */
  | { readonly kind: 'late'; readonly subject: Subject; readonly condition?: string; readonly names: readonly string[] }
  /** A property, or a condition on it, has a value that is not in the property's closed set. */
  | {
      readonly kind: 'closed-set';
      readonly key: string;
      readonly isOfValue: boolean;
      readonly subject?: Subject;
      readonly error: ConditionalError;
    }
  | { readonly kind: 'strict'; readonly warnings: readonly { keys: readonly string[]; message: string }[] };
