import type { Type } from '@nestjs/common';
import { declareConfigured, noteMethodDeclaration, type ConfiguredVerdict } from '../declarations/class-declaration.js';
import type { ConditionContext } from '../declarations/context.js';
import { isCallback } from '../declarations/entries.js';
import type { EnvironmentRule } from '../declarations/rules.js';
import { DeclarationError } from '../errors.js';
import type { MethodKey } from '../nest/methods/forwarder.js';
import { pointOnClass, pointOnMethod } from '../nest/views/decoration.js';
import { callWithContext } from '../plan/condition-context.js';
import { classOrMethodDecorator, targetNameOf, type ClassOrMethodDecorator } from './decorators.js';

type Nothing = false | '' | 0 | null | undefined;

/** A decorator that accepts only methods of some type, as that of `@EventPattern` does. */
type TypedMethodDecorator = (target: never, key: never, descriptor: never) => unknown;
type Decorators<Decorator> = Decorator | readonly (Decorator | Nothing)[] | Nothing | void;

/** The function of a `@Configured`, which returns a decorator, a list of decorators, or nothing. */
type Configure<Decorator> = (context: ConditionContext) => Decorators<Decorator> | Promise<Decorators<Decorator>>;

function decoratorsIn(result: unknown): ConfiguredVerdict['decorators'] {
  const items = (Array.isArray(result) ? (result as unknown[]) : [result]).filter(Boolean);
  const other = items.find((item) => !isCallback(item));
  if (other === undefined) return items as ConfiguredVerdict['decorators'];
  throw new DeclarationError(
    `it returned ${typeof other === 'function' ? 'a class' : `a value of type ${typeof other}`}. Its function returns a decorator, a list of decorators, or nothing.`,
  );
}

/**
 * Applies decorators whose arguments come from the configuration. The function is called once for each application, and
 * only if the class or the method is on. The result is that of writing its decorators in this place.
 *
 * @example
 * @Configured(({ value }) => Cron(value('report.cron', { default: '0 3 * * *' })))
 * send() {}
 */
export function Configured(configure: Configure<ClassOrMethodDecorator>): ClassOrMethodDecorator;
export function Configured(configure: Configure<MethodDecorator>): MethodDecorator;
export function Configured(configure: Configure<ClassDecorator>): ClassDecorator;
export function Configured(configure: Configure<TypedMethodDecorator>): MethodDecorator;
export function Configured(configure: Configure<unknown>): ClassOrMethodDecorator {
  const checkPlace = classOrMethodDecorator('Configured', () => {
    if (!isCallback(configure))
      throw new DeclarationError("it takes a function, as in @Configured(({ value }) => Cron(value('report.cron'))).");
  });
  const rule: EnvironmentRule = {
    kind: 'environment',
    description: '@Configured',
    custom: true,
    hasContext: true,
    inputs: [],
    async evaluate(environment, log): Promise<ConfiguredVerdict> {
      const result = await callWithContext(environment, log, configure);
      return { matched: true, message: '', decorators: decoratorsIn(result) };
    },
  };
  return (target: object, key?: MethodKey, descriptor?: PropertyDescriptor): void => {
    checkPlace(target, key as string, descriptor as PropertyDescriptor);
    const point =
      key !== undefined && descriptor ? pointOnMethod(target, key, descriptor) : pointOnClass(target as Type);
    // One decorator may be used in several places, and its function is called for each of them.
    declareConfigured({ rule: { ...rule }, point });
    if (key !== undefined) noteMethodDeclaration(descriptor?.value as object, targetNameOf(target, key));
  };
}
