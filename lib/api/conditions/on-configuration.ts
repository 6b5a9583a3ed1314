import type { Abstract, Type } from '@nestjs/common';
import { checkToken } from '../../declarations/checks.js';
import { DeclarationError } from '../../errors.js';
import type { ClassOrMethodDecorator } from '../decorators.js';
import { conditionDecorator, defineCondition, type BuiltInCondition } from './condition.js';

/** Holds when that class or module is on, anywhere in the application. */
export function onConfiguration(type: Type | Abstract<unknown>): BuiltInCondition {
  return defineCondition(() => {
    if (type !== undefined && typeof type !== 'function')
      throw new DeclarationError('it needs a class, or the class of a module.');
    const target = checkToken(type);
    return { kind: 'configuration', description: `onConfiguration(${type.name})`, target };
  });
}

/** The decorator for {@link onConfiguration}. */
export function ConditionalOnConfiguration(type: Type | Abstract<unknown>): ClassOrMethodDecorator {
  return conditionDecorator('ConditionalOnConfiguration', onConfiguration(type));
}
