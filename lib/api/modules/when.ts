import type { DynamicModule, ForwardReference, Provider, Type } from '@nestjs/common';
import type { ConfigService } from '@nestjs/config';
import { install } from '../../boot/install.js';
import { at } from '../../declarations/checks.js';
import type { ConditionContext } from '../../declarations/context.js';
import { createMarker, isCallback, type ConditionalFactory } from '../../declarations/entries.js';
import { nameOf } from '../../declarations/tokens.js';
import { DeclarationError } from '../../errors.js';
import { refuseGraphRules } from '../../graph/misplaced.js';
import { ruleOf, type Condition } from '../conditions/condition.js';

/** An entry of an `imports` list. */
export type ModuleEntry = Type | DynamicModule | Promise<DynamicModule> | ForwardReference;

function nameOfEntry(entry: unknown): string {
  const { provide, module } = (typeof entry === 'object' ? { ...entry } : { module: entry }) as {
    provide?: unknown;
    module?: unknown;
  };
  return provide === undefined && module === undefined ? '…' : nameOf(provide ?? module);
}

/**
 * An entry of `imports`, `providers`, `controllers` or `factories` that is there only if the condition holds.
 *
 * @example
 * providers: [when(onProperty('throttle.enabled'), { provide: APP_GUARD, useClass: ThrottleGuard })]
 */
export function when(condition: Condition, factory: ConditionalFactory): ConditionalFactory;

export function when<T extends Provider | ModuleEntry>(condition: Condition, entry: T): T;

export function when(condition: Condition, entry: unknown): unknown {
  install();
  // If the entry turns out to be off, nothing else will handle the rejection of its promise.
  if (entry instanceof Promise) entry.catch(() => undefined);
  return at(
    () => `when(…, ${nameOfEntry(entry)})`,
    () => {
      if (!entry)
        throw new DeclarationError(
          `the entry is ${String(entry)}. If a circular import is the cause, use forwardRef(() => TheModule).`,
        );
      return createMarker('when', { rule: ruleOf(condition), entry });
    },
  );
}

/**
 * An entry of `imports` whose function is called only if the condition holds, so that what is off is never loaded.
 *
 * @example
 * importWhen(onProperty('queue.url'), async () => (await import('./queue.module.js')).QueueModule)
 */
export function importWhen(
  condition: Condition,
  load: (config: ConfigService, context: ConditionContext) => ModuleEntry | Promise<ModuleEntry>,
): Type {
  install();
  const rule = at('importWhen()', () => ruleOf(condition));
  refuseGraphRules('importWhen()', [rule]);
  if (!isCallback(load)) {
    throw new DeclarationError(
      `importWhen(${rule.description}) takes a function that gives the module. For a module that is loaded already, use when().`,
    );
  }
  return createMarker('importWhen', { rule, callback: load });
}
