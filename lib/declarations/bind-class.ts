import type { Type } from '@nestjs/common';
import { DeclarationError } from '../errors.js';
import { dependenciesOf } from '../nest/metadata/injections.js';
import { bindPropertiesClass, type PropertiesDeclaration } from '../properties/binding/properties-class.js';
import type { Environment } from '../properties/environment.js';
import type { LookupOptions } from '../properties/property-lookup.js';
import type { ReadLog } from '../properties/read-log.js';
import { requestOf } from './tokens.js';

/** Nest never constructs a properties class, so a decorator that injects into one would be ignored. */
function refuseInjection(type: Type, prefix: string): void {
  const [injected] = dependenciesOf(type);
  if (!injected) return;
  const request = requestOf(injected.token);
  const site = request?.kind === 'value' ? request.site : `${type.name}.${String(injected.property)}`;
  const fix =
    injected.property === undefined ? 'Its constructor may take no arguments' : `Remove the decorator from ${site}`;
  throw new DeclarationError(
    `${type.name} is bound from "${prefix}" alone, so nothing can be injected into it. ${fix}.`,
  );
}

/**
 * Binds a `@ConfigurationProperties` class, and records the read of each field in `log`. With `entry`, the class is
 * bound to that entry below its prefix.
 */
export function bindClass(
  type: Type,
  declaration: PropertiesDeclaration,
  environment: Environment,
  log: ReadLog,
  entry?: { readonly name: string } & Pick<LookupOptions, 'isExcluded'>,
): Promise<object> {
  const binding = { type, prefix: declaration.prefix, isEach: entry !== undefined };
  const prefix = entry ? `${declaration.prefix}.${entry.name}` : declaration.prefix;
  refuseInjection(type, prefix);
  return bindPropertiesClass(type, { ...declaration, prefix }, environment, {
    isExcluded: entry?.isExcluded,
    onRead: (read) => log.add(Object.assign(read, { binding })),
  });
}
