import { expect } from '@jest/globals';
import { Inject, Injectable } from '@nestjs/common';
import { ConditionalModule, onProperty, when } from 'nestjs-conditional';
import { classNamed } from '../setup.js';

/** An injectable class that keeps what it was given in `args`. */
export function injecting(name, tokens = [], methods = {}, options = {}): any {
  const type = {
    [name]: class {
      args;
      constructor(...args) {
        this.args = args;
      }
    },
  }[name];
  Object.assign(type.prototype, methods);
  tokens.forEach((token, index) => Inject(token)(type, undefined, index));
  Injectable(options)(type);
  return type;
}

/** What takes the place of `forRoot()` on Nest alone, so that the other modules keep their places. */
const nothing = () => ({ module: classNamed('Nothing'), global: true });

/** A condition on a property is what makes the library build the configuration ahead of the application. */
const readingAProperty = () =>
  ConditionalModule.forRoot({ providers: [when(onProperty('unset'), { provide: 'off', useValue: 1 })] });

/**
 * Calls `observe` with a module to import: one that is empty, then `forRoot()` without and with a condition.
 * All three must see the same, which is returned.
 */
export async function asOnNestAlone(observe) {
  const stock = await observe(nothing());
  expect(await observe(ConditionalModule.forRoot())).toEqual(stock);
  expect(await observe(readingAProperty())).toEqual(stock);
  return stock;
}
