import type { DynamicModule, Type } from '@nestjs/common';
import { resolve } from 'node:path';
import { declarationOf } from '../../../declarations/class-declaration.js';
import { ConditionalError, messageOf } from '../../../errors.js';
import { importFile } from '../../../graph/discovery.js';
import { isComponent, isModule } from '../../../nest/metadata/metadata.js';
import { redact } from '../../../properties/values/redaction.js';
import { UsageError } from '../arguments.js';
import { guardAgainstBoot } from './boot-guard.js';
import type { CommandInput } from './input.js';
import { serveSources } from './serve-sources.js';

/** The error for a file that threw while it was being loaded. */
export class LoadError extends UsageError {}

export async function loadFile(file: string): Promise<Record<string, unknown>> {
  try {
    return await importFile(resolve(file));
  } catch (error) {
    throw error instanceof ConditionalError
      ? error
      : new LoadError(`${file} cannot be loaded: ${redact(messageOf(error), [])}`);
  }
}

function isModuleDefinition(value: unknown): value is Type | DynamicModule {
  return typeof value === 'function'
    ? isModule(value as Type)
    : typeof (value as Partial<DynamicModule> | null | undefined)?.module === 'function';
}

/** Whether a class has a static method such as `forRoot()`, its own or an inherited one. */
const hasStaticMethod = (type: unknown): boolean =>
  typeof type === 'function' &&
  type !== Function.prototype &&
  (Object.values(Object.getOwnPropertyDescriptors(type)).some(({ value }) => typeof value === 'function') ||
    hasStaticMethod(Object.getPrototypeOf(type)));

/**
 * `@Module({})` leaves no metadata, so any class may be such a module unless a decorator marks it as something else. If a
 * static method returns the contents, checking the bare class would pass without having checked anything.
 */
const mayBeEmptyModule = (value: unknown): value is Type =>
  typeof value === 'function' &&
  /^class\b/.test(String(value)) &&
  !isComponent(value as Type) &&
  !declarationOf(value) &&
  !hasStaticMethod(value);

async function rootModuleIn(file: string, exportName: string | undefined): Promise<Type | DynamicModule> {
  const exported = Object.entries(await loadFile(file)).filter(([name]) => name !== 'module.exports');
  const modules = new Map(
    exported.filter((entry): entry is [string, Type | DynamicModule] => isModuleDefinition(entry[1])),
  );
  const only = modules.size === 1 ? [...modules.values()][0] : undefined;
  const root =
    exportName === undefined ? (modules.get('AppModule') ?? modules.get('default') ?? only) : modules.get(exportName);
  const named = exported.find(([name]) => name === (exportName ?? 'AppModule'))?.[1];
  // If the file also exports a dynamic module of that class, the dynamic module has the contents.
  if (mayBeEmptyModule(named) && (root as Partial<DynamicModule> | undefined)?.module !== named) return named;
  if (root) return root;
  if (modules.size === 0)
    throw new UsageError(
      `${file} exports no Nest module. Give the file of the root module, such as src/app.module.ts.`,
    );
  throw new UsageError(
    `${file} exports no module named ${exportName ?? 'AppModule'}. Choose one with --export: ${[...modules.keys()].join(', ')}.`,
  );
}

export async function loadRootModule({ file, exportName, sources }: CommandInput): Promise<Type | DynamicModule> {
  serveSources(sources);
  const guard = guardAgainstBoot(file);
  const root = await rootModuleIn(file, exportName);
  guard.allowContextsBeside(root);
  return root;
}
