import { RequestMethod, type Type } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { isController } from '../metadata/metadata.js';
import { methodsOf } from './forwarder.js';

/** A method that Nest or one of its packages calls. */
export interface Handler {
  readonly kind: 'route' | 'job' | 'listener';
  readonly method: string;
  /** The route as the decorators define it, such as `GET /orders/:id`, without a global prefix or a version. */
  readonly route?: string;
  /** The module whose explorer discovers the handler. Without that module, the handler is never called. */
  readonly explorer?: string;
}

const LISTENER_KEYS = ['microservices:pattern', 'websockets:message_mapping'];

const pathsOf = (target: object): string[] => [Reflect.getMetadata(PATH_METADATA, target) as string | string[]].flat();

function routesOf(type: Type, method: object): string[] {
  if (!isController(type) || !Reflect.hasMetadata(PATH_METADATA, method)) return [];
  const verb = RequestMethod[Reflect.getMetadata(METHOD_METADATA, method) as RequestMethod];
  return pathsOf(type).flatMap((prefix) =>
    pathsOf(method).map((path) => `${verb} /${`${prefix ?? ''}/${path}`.split('/').filter(Boolean).join('/')}`),
  );
}

/** Returns the routes, jobs and listeners of a class, including the inherited ones. */
export function handlersOf(type: Type): Handler[] {
  return [...methodsOf(type.prototype as object)].flatMap(([method, value]): Handler[] => {
    if (typeof method !== 'string') return [];
    const handlers = routesOf(type, value).map((route): Handler => ({ kind: 'route', method, route }));
    if (Reflect.hasMetadata('SCHEDULER_TYPE', value))
      handlers.push({ kind: 'job', method, explorer: 'ScheduleModule' });
    if (LISTENER_KEYS.some((key) => Reflect.hasMetadata(key, value))) handlers.push({ kind: 'listener', method });
    else if (Reflect.hasMetadata('EVENT_LISTENER_METADATA', value))
      handlers.push({ kind: 'listener', method, explorer: 'EventEmitterModule' });
    return handlers;
  });
}

/** Whether a method of a class has `@Get()` or another decorator of a route. */
export const hasRouteMethods = (type: Type): boolean =>
  [...methodsOf(type.prototype as object).values()].some((method) => Reflect.hasMetadata(METHOD_METADATA, method));
