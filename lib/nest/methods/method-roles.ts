import type { Type } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { isController } from '../metadata/metadata.js';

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

/**
 * The methods that are called by name: those of Nest's enhancers, gateways and adapters, of BullMQ's processors, of
 * Passport's strategies and of CQRS's handlers.
 */
const CALLED_BY_NAME =
  /^(canActivate|intercept|transform|catch|use|configure|afterInit|handle(Connection|Disconnect)|process|validate|execute|handle)$/;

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

/**
 * Returns the role of a method. A `discovered` method is found by its metadata, and unknown metadata is assumed to
 * belong to some explorer. A GraphQL method is `global`, because its metadata is kept in one store for all
 * applications.
 */
export function roleOf(type: Type, key: string | symbol): 'hook' | 'discovered' | 'global' | 'named' | 'plain' {
  if (HOOKS.includes(key)) return 'hook';
  // A subclass may override a conditional handler with a plain method, and then there is nothing left to hide.
  const keys = metadataKeysOf(type.prototype as object, key);
  if (keys.some((each) => each.startsWith('graphql:'))) return 'global';
  // Explorers list a class's methods by name, and skip symbols.
  if (typeof key === 'symbol') return 'plain';
  if (keys.some((each) => HANDLER.test(each)) || (keys.includes(PATH_METADATA) && isController(type)))
    return 'discovered';
  if (CALLED_BY_NAME.test(key)) return 'named';
  const isDetail = (each: string): boolean => DETAIL.test(each) || each === PATH_METADATA || each === METHOD_METADATA;
  return keys.every(isDetail) ? 'plain' : 'discovered';
}
