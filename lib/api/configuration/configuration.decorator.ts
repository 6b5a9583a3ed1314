import { Injectable, type Type } from '@nestjs/common';
import { declareClass } from '../../declarations/class-declaration.js';
import { isComponent } from '../../nest/metadata/metadata.js';
import { classDecorator } from '../decorators.js';

/** Marks the class as injectable, and keeps the scope that an `@Injectable()` on the same class has set. */
export function makeInjectable(type: Type): void {
  if (!isComponent(type)) Injectable()(type);
}

/** Marks a provider whose `@Provides` methods are factories of the module that lists it. */
export function Configuration(): ClassDecorator {
  return classDecorator('Configuration', (type) => {
    declareClass(type).configuration = true;
    makeInjectable(type);
  });
}
