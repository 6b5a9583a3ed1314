import type { Type } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { ENHANCER_KEYS } from '../metadata/enhancers.js';
import { isController } from '../metadata/metadata.js';
import type { MethodKey } from './forwarder.js';
import { withGenerated } from './generated-methods.js';

// This file determines how Nest and its packages come to call a method, which decides whether hiding the method has any
// effect.

export const HOOKS: readonly PropertyKey[] = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];

/** The metadata keys of `@Cron`, `@OnEvent`, `@MessagePattern`, `@SubscribeMessage` and similar decorators. */
const HANDLER = /^(SCHEDULER_TYPE|EVENT_LISTENER_METADATA|microservices:pattern|websockets:message_mapping)$/;

/** The metadata keys that only add detail to a handler, and do not make a method a handler. */
const DETAIL = /^(__\w+__|design:|swagger\/|THROTTLER:|cache_module:|class_serializer:|Symbol\(nestjs-conditional)/;

/** The methods that Nest calls by name on its enhancers, modules and gateways. */
const CALLED_BY_NEST =
  /^(canActivate|intercept|transform|catch|use|configure|afterInit|handle(Connection|Disconnect))$/;

const hasClassMetadata = (type: Type, pattern: RegExp): boolean =>
  Reflect.getMetadataKeys(type).some((key) => pattern.test(String(key)));
const isCqrsHandler = (type: Type): boolean => hasClassMetadata(type, /^__(command|query|events)Handler__$/);

/**
 * The methods that BullMQ, Passport and CQRS call by name, each with a test for a class of that package. On any other
 * class these are ordinary names, which a handler that is found by its metadata often has.
 */
const CALLED_BY_PACKAGE = new Map<string, (type: Type) => boolean>([
  ['process', (type) => hasClassMetadata(type, /^bullmq:/) || 'worker' in type.prototype],
  ['validate', (type) => 'authenticate' in type.prototype],
  ['execute', isCqrsHandler],
  ['handle', isCqrsHandler],
]);

/** Whether a metadata key is one of Nest or of its packages that only adds detail to a handler or a class. */
export const isDetailMetadata = (key: string): boolean =>
  /^(design:|swagger\/|self:|optional:|scope:|path$)/.test(key) || ENHANCER_KEYS.includes(key);

/** Returns the keys of the metadata on a method and on the methods that it overrides. */
function metadataKeysOf(instance: object, key: string | symbol): string[] {
  const keys: string[] = [];
  for (let from: object | null = instance; from; from = Object.getPrototypeOf(from) as object | null) {
    const method: unknown = Object.getOwnPropertyDescriptor(from, key)?.value;
    if (typeof method === 'function') keys.push(...(Reflect.getOwnMetadataKeys(method) as unknown[]).map(String));
  }
  return keys;
}

/** Whether a method is a lifecycle hook, and is not also a job or another kind of handler. */
export const isOnlyHook = (instance: object, key: string | symbol): boolean =>
  HOOKS.includes(key) && metadataKeysOf(instance, key).every((each) => DETAIL.test(each));

/** Whether a class or a method has a decorator of GraphQL. */
export const hasGraphqlMetadata = (target: object): boolean =>
  Reflect.getMetadataKeys(target).some((key) => String(key).startsWith('graphql:'));

/** Says where `@Configured` will add decorators, whose metadata does not exist before the boot. */
export interface PendingDecorators {
  readonly onClass: boolean;
  readonly onMethod: boolean;
}

/**
 * Returns the role of a method. A `discovered` method is found by its metadata, and unknown metadata is assumed to
 * belong to some explorer. A GraphQL method is `global`, because its metadata is kept in one store for all
 * applications.
 */
export function roleOf(
  type: Type,
  key: MethodKey,
  pending: PendingDecorators,
): 'hook' | 'discovered' | 'global' | 'named' | 'plain' {
  if (HOOKS.includes(key)) return 'hook';
  // A subclass may override a conditional handler with a plain method, and then there is nothing left to hide.
  const keys = withGenerated(type, [key]).flatMap((each) => metadataKeysOf(type.prototype as object, each));
  if (keys.some((each) => each.startsWith('graphql:'))) return 'global';
  // Explorers list a class's methods by name, and skip symbols.
  if (typeof key === 'symbol') return 'plain';
  const isRoute = keys.includes(PATH_METADATA) && (isController(type) || pending.onClass);
  if (isRoute || keys.some((each) => HANDLER.test(each))) return 'discovered';
  if (CALLED_BY_NEST.test(key) || CALLED_BY_PACKAGE.get(key)?.(type)) return 'named';
  const isDetail = (each: string): boolean => DETAIL.test(each) || each === PATH_METADATA || each === METHOD_METADATA;
  if (pending.onMethod || !keys.every(isDetail)) return 'discovered';
  return CALLED_BY_PACKAGE.has(key) ? 'named' : 'plain';
}
