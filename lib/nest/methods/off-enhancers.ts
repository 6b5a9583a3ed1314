import type { Type } from '@nestjs/common';
import { seamMoved, wrap, type Scanner } from '../core/internals.js';
import type { ModuleKey } from '../core/layout.js';
import type { MethodKey } from './forwarder.js';

/** Keeps a scanner from registering the enhancers that only off methods name. */
export function skipEnhancersOfOffMethods(
  scanner: Scanner,
  offIn: (module: ModuleKey, type: Type) => readonly MethodKey[] | undefined,
): void {
  wrap(scanner, 'reflectDynamicMetadata', (reflect) => (type, module, ...rest) => {
    const off = offIn(module, type);
    if (!off) return reflect.call(scanner, type, module, ...rest);
    const { metadataScanner } = scanner;
    if (!metadataScanner) throw seamMoved('its scanner has no metadataScanner');
    const getAllMethodNames = (prototype: object): string[] =>
      metadataScanner.getAllMethodNames(prototype).filter((name) => !off.includes(name));
    const withoutOff = Object.create(scanner, { metadataScanner: { value: { getAllMethodNames } } }) as Scanner;
    reflect.call(withoutOff, type, module, ...rest);
  });
}
