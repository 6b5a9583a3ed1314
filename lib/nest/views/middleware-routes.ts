import type { Type } from '@nestjs/common';
import { nest, wrap, type Container } from '../core/internals.js';
import { originalOf } from './class-view.js';

/** Returns the classes whose routes a controller has in one application. There are none if the controller is off. */
export type RouteClassesOf = (controller: Type) => readonly Type[];

const ROUTE_CLASSES = Symbol.for('nestjs-conditional.route-classes');

export function setRouteClasses(container: Container, routeClassesOf: RouteClassesOf): void {
  Reflect.set(container, ROUTE_CLASSES, routeClassesOf);
}

/**
 * Makes `forRoutes(SomeController)` and `exclude(SomeController)` use the routes that the controller really has. Nest
 * explores the class that it is given, and would put middleware on the paths of off routes and miss configured ones.
 */
export function wrapRoutesMapper(): void {
  wrap(nest.RoutesMapper.prototype, 'mapRouteToRouteInfo', (map) => {
    return function (route) {
      const routeClassesOf = Reflect.get(this.container, ROUTE_CLASSES) as RouteClassesOf | undefined;
      if (typeof route !== 'function' || !routeClassesOf) return map.call(this, route);
      const [first = [], ...others] = routeClassesOf(originalOf(route as Type)).map((type) => map.call(this, type));
      // Two modules that list one controller may see different routes of it.
      const known = new Set(others.length > 0 ? first.map((each) => JSON.stringify(each)) : []);
      return [
        ...first,
        ...others.flat().filter((each) => !known.has(JSON.stringify(each)) && known.add(JSON.stringify(each))),
      ];
    };
  });
}
