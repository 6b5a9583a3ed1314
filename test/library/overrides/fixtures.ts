import { Injectable } from '@nestjs/common';
import { closing } from '../setup.js';

export class Fake {}

/** The three ways to override, each of which gives a {@link Fake}. */
export const ways = [
  ['value', (override) => override.useValue(new Fake())],
  ['class', (override) => override.useClass(Fake)],
  ['factory', (override) => override.useFactory({ factory: async () => new Fake() })],
] as const;

/** A class that fails the boot if it is ever constructed. */
export function neverBuilt(...decorators): any {
  @Injectable()
  class Real {
    constructor() {
      throw new Error('What was overridden has been constructed.');
    }
  }
  for (const decorate of decorators) decorate(Real);
  return Real;
}

export const compile = async (builder) => closing(await builder.compile());
