import type { DynamicModule, Type } from '@nestjs/common';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { redact } from '../environment/redaction.js';
import { ConditionalError, messageOf } from '../errors.js';
import { importFile } from '../graph/discovery.js';
import { isModule } from '../nest/metadata.js';
import { UsageError } from './arguments.js';

export async function loadFile(file: string): Promise<Record<string, unknown>> {
  if (/\.[cm]?tsx?$/.test(file))
    throw new UsageError(
      `${file} is TypeScript. Build the application, and give the built file, such as dist/app.module.js.`,
    );
  if (!statSync(resolve(file), { throwIfNoEntry: false })?.isFile()) {
    throw new UsageError(
      `There is no file ${resolve(file)}. Build the application, and give the built file, such as dist/app.module.js.`,
    );
  }
  try {
    return await importFile(resolve(file));
  } catch (error) {
    throw error instanceof ConditionalError
      ? error
      : new UsageError(`${file} cannot be loaded: ${redact(messageOf(error), [])}`);
  }
}

function isModuleDefinition(value: unknown): value is Type | DynamicModule {
  return typeof value === 'function'
    ? isModule(value as Type)
    : typeof (value as Partial<DynamicModule> | null | undefined)?.module === 'function';
}

export async function loadRootModule(file: string, exportName: string | undefined): Promise<Type | DynamicModule> {
  const exported = Object.entries(await loadFile(file)).filter(([name]) => name !== 'module.exports');
  const modules = new Map(
    exported.filter((entry): entry is [string, Type | DynamicModule] => isModuleDefinition(entry[1])),
  );
  const only = modules.size === 1 ? [...modules.values()][0] : undefined;
  const root =
    exportName === undefined ? (modules.get('AppModule') ?? modules.get('default') ?? only) : modules.get(exportName);
  if (root) return root;
  if (modules.size === 0)
    throw new UsageError(
      `${file} exports no Nest module. Give the file of the root module, such as dist/app.module.js.`,
    );
  throw new UsageError(
    `${file} exports no module named ${exportName ?? 'AppModule'}. Choose one with --export: ${[...modules.keys()].join(', ')}.`,
  );
}
