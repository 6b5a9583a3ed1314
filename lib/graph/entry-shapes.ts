import type { Provider, Type } from '@nestjs/common';
import { isRecord } from '../collections.js';
import { configuredAt, declarationOf } from '../declarations/class-declaration.js';
import { unwrap } from '../declarations/entries.js';
import { DeclarationError } from '../errors.js';
import { isController, isModule, MODULE_LISTS } from '../nest/metadata/metadata.js';
import { classOf } from '../nest/metadata/providers.js';
import { hasRouteMethods } from '../nest/methods/handlers.js';

export type Lists = Record<'imports' | 'providers' | 'controllers', unknown[]>;

function listFor(item: unknown): keyof Lists | undefined {
  const { entry, callback } = unwrap(item);
  if (callback) return 'imports';
  if (typeof entry === 'function') {
    // The @Controller() of a class may come from a @Configured, which has not run yet.
    const isConfiguredController = configuredAt(declarationOf(entry)).length > 0 && hasRouteMethods(entry as Type);
    return isController(entry as Type) || isConfiguredController
      ? 'controllers'
      : isModule(entry as Type)
        ? 'imports'
        : 'providers';
  }
  if (typeof entry !== 'object' || entry === null) return undefined;
  return 'provide' in entry ? 'providers' : 'module' in entry || 'then' in entry ? 'imports' : undefined;
}

function isMetadata(result: object): result is Partial<Lists> {
  const keys: readonly string[] = MODULE_LISTS;
  return Object.entries(result).every(
    ([key, list]) => keys.includes(key) && (list === undefined || Array.isArray(list)),
  );
}

/** Sorts the result of a factory into the lists of a module. */
export function listsOfResult(site: string, result: unknown): Lists {
  const lists: Lists = { imports: [], providers: [], controllers: [] };
  if (result === undefined || result === null || result === false) return lists;
  if (isRecord(result) && isMetadata(result)) {
    return { imports: result.imports ?? [], providers: result.providers ?? [], controllers: result.controllers ?? [] };
  }
  for (const item of Array.isArray(result) ? (result as unknown[]) : [result]) {
    const list = listFor(item);
    if (!list) {
      throw new DeclarationError(
        `${site} returned ${item === undefined ? 'undefined in a list, which a circular import may cause' : `a value of type ${typeof item}`}. ` +
          'A factory returns a provider, a list of providers, module metadata, or nothing.',
      );
    }
    lists[list].push(item);
  }
  return lists;
}

/** Returns the result of an `importWhen` function, or throws if that result is clearly not a module. */
export function moduleOfResult(site: string, result: unknown): unknown {
  const isObject = typeof result === 'object' && result !== null;
  if (typeof result === 'function' || (isObject && ('module' in result || 'forwardRef' in result))) return result;
  throw new DeclarationError(
    `The function of ${site} gave ${isObject ? 'an object that is not a module' : String(result === undefined || result === null ? result : typeof result)}. ` +
      "Return the module itself, as in: async () => (await import('./queue.module.js')).QueueModule",
  );
}

export function faultOf(entry: unknown, list: 'providers' | 'controllers'): string | undefined {
  if (typeof entry === 'function')
    return entry.prototype ? undefined : 'a function. List a factory in the "factories" of forRoot() or forFeature()';
  if (entry === undefined) return 'undefined, which a circular import may cause. Move the class to a file of its own';
  if (list === 'controllers' || typeof entry !== 'object' || entry === null) return 'not a class or a provider';
  if ((entry as { provide?: unknown }).provide === undefined)
    return 'an object without a "provide" token, which a circular import may cause';
  const hasUse =
    classOf(entry as Provider) !== undefined || ['useValue', 'useFactory', 'useExisting'].some((key) => key in entry);
  return hasUse ? undefined : 'a provider whose "useClass" is missing or undefined, which a circular import may cause';
}
