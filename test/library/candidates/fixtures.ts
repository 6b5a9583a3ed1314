import { Inject, Injectable } from '@nestjs/common';
import { Provides } from 'nestjs-conditional';
import { classNamed } from '../setup.js';

export abstract class Store {}

/** A candidate for {@link Store}. */
export const store = (name, options = {}, ...decorators) =>
  classNamed(name, Injectable(), Provides(Store, options), ...decorators);

/** A class that keeps as `got` what `inject` gives its constructor. */
export function consumer(inject: any = Inject(Store), ...decorators): any {
  @Injectable()
  class Consumer {
    constructor(@inject readonly got: unknown) {}
  }
  for (const decorate of decorators) decorate(Consumer);
  return Consumer;
}

/** As {@link consumer}, through a property. */
export function propertyConsumer(inject: any = Inject(Store), ...decorators): any {
  @Injectable()
  class Consumer {
    @inject readonly got: unknown;
  }
  for (const decorate of decorators) decorate(Consumer);
  return Consumer;
}

export const injections = [
  ['a constructor', consumer],
  ['a property', propertyConsumer],
] as const;

export const nameOf = (instance) => instance.constructor.name;
export const namesOf = (instances) => instances.map(nameOf);
