import { RequestMethod, type Type } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { getOrCreate } from '../../collections.js';
import { isController } from '../metadata/metadata.js';
import { methodsOf } from './forwarder.js';
import { HOOKS } from './method-roles.js';

/** A provider that searches the application for handlers, and the module whose `forRoot()` provides it. */
export interface Explorer {
  readonly provider: string;
  readonly module: string;
}

const OF_SCHEDULE: Explorer = { provider: 'ScheduleExplorer', module: 'ScheduleModule' };
const OF_EVENTS: Explorer = { provider: 'EventSubscribersLoader', module: 'EventEmitterModule' };

/** A method that Nest or one of its packages calls. */
export interface Handler {
  readonly kind: 'route' | 'job' | 'listener' | 'hook';
  readonly method: string;
  /** The route as the decorators define it, such as `GET /orders/:id`, without a global prefix or a version. */
  readonly route?: string;
  /** The explorer that discovers the handler. Without it, the handler is never called. */
  readonly explorer?: Explorer;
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

const cache = new WeakMap<Type, readonly Handler[]>();

/** Returns the routes, jobs, listeners and lifecycle hooks of a class, including the inherited ones. */
export const handlersOf = (type: Type): readonly Handler[] => getOrCreate(cache, type, () => findHandlers(type));

function findHandlers(type: Type): Handler[] {
  return [...methodsOf(type.prototype as object)].flatMap(([method, value]): Handler[] => {
    if (typeof method !== 'string') return [];
    const handlers = routesOf(type, value).map((route): Handler => ({ kind: 'route', method, route }));
    if (Reflect.hasMetadata('SCHEDULER_TYPE', value)) handlers.push({ kind: 'job', method, explorer: OF_SCHEDULE });
    if (LISTENER_KEYS.some((key) => Reflect.hasMetadata(key, value))) handlers.push({ kind: 'listener', method });
    else if (Reflect.hasMetadata('EVENT_LISTENER_METADATA', value))
      handlers.push({ kind: 'listener', method, explorer: OF_EVENTS });
    if (HOOKS.includes(method)) handlers.push({ kind: 'hook', method });
    return handlers;
  });
}

/** Whether a method of a class has `@Get()` or another decorator of a route. */
export const hasRouteMethods = (type: Type): boolean =>
  [...methodsOf(type.prototype as object).values()].some((method) => Reflect.hasMetadata(METHOD_METADATA, method));
