import { install } from '../../boot/install.js';
import { declareOnlyRule, noteMethodDeclaration } from '../../declarations/class-declaration.js';
import type { Rule } from '../../declarations/rules.js';
import { DeclarationError } from '../../errors.js';
import { classOrMethodDecorator, targetNameOf, type ClassOrMethodDecorator } from '../decorators.js';
import { customRule, type CustomCondition } from './custom.js';

declare const builtIn: unique symbol;

/** A condition that was created by `onProperty`, `onProfile` or another of the `on…` functions. */
export interface BuiltInCondition {
  readonly [builtIn]: true;
}

/** A built-in condition, or one of your own. */
export type Condition = BuiltInCondition | CustomCondition;

const RULE = Symbol.for('nestjs-conditional.rule');

/**
 * Creates a built-in condition. An error in the arguments is thrown only when the condition is used, because the
 * message can then name the class that has the condition.
 */
export function defineCondition(define: () => Rule): BuiltInCondition {
  let rule: Rule | string;
  try {
    rule = define();
  } catch (error) {
    if (!(error instanceof DeclarationError)) throw error;
    rule = error.message;
  }
  return { [RULE]: rule } as unknown as BuiltInCondition;
}

export function ruleOf(condition: Condition): Rule {
  const rule = (condition as { [RULE]?: Rule | string } | undefined)?.[RULE];
  if (typeof rule === 'string') throw new DeclarationError(rule);
  return rule ?? customRule(condition);
}

export function conditionDecorator(name: string, ...conditions: Condition[]): ClassOrMethodDecorator {
  const declare = classOrMethodDecorator(name, (declaration) => {
    if (conditions.length === 0) throw new DeclarationError('give it at least one condition.');
    // Decorators are applied from the bottom up, and the report reads from the top down.
    declaration.rules = conditions.map(ruleOf).concat(declaration.rules);
  });
  const only = conditions.length === 1 && (conditions[0] as { [RULE]?: Rule | string } | undefined)?.[RULE];
  return (target: object, key?: string | symbol, detail?: unknown): void => {
    install();
    if (typeof only === 'object' && (key ?? detail) === undefined && declareOnlyRule(target, only)) return;
    declare(target, key as string, detail as PropertyDescriptor);
    if (key !== undefined)
      noteMethodDeclaration((detail as PropertyDescriptor).value as object, targetNameOf(target, key));
  };
}

/**
 * The class, or the method that is a route, a job, a listener, a hook or `@Provides`, exists only if all the conditions hold.
 *
 * @example
 * @Conditional(anyOf(onProfile('development'), onProperty('debug.enabled')))
 */
export function Conditional(...conditions: Condition[]): ClassOrMethodDecorator {
  return conditionDecorator('Conditional', ...conditions);
}
