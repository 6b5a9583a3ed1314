import type { Token } from '../declarations/tokens.js';
import type { Consumer, Import, Member, ModuleNode, Registration, Subject } from '../graph/graph.js';

/** A reason why a plan cannot be built. */
export type Problem =
  | {
      readonly kind: 'failure';
      readonly subject: Subject;
      readonly error: unknown;
      readonly condition?: string;
      /** The error came from the application's own code: a condition, a factory or an `importWhen` function. */
      readonly custom?: boolean;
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
  | { readonly kind: 'duplicate-qualifier'; readonly registrations: readonly Registration[] }
  | { readonly kind: 'circular'; readonly cycle: readonly Member[] }
  | { readonly kind: 'off-enhancer'; readonly enhancer: Member; readonly off: readonly Member[] }
  | { readonly kind: 'outranked-enhancer'; readonly enhancer: Member; readonly winner: Member }
  | { readonly kind: 'off-module'; readonly edge: Import }
  | { readonly kind: 'unknown-export'; readonly module: ModuleNode; readonly name: unknown };
