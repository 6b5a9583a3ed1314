import { isDeepStrictEqual } from 'node:util';
import type { ForRootOptions, Settings } from '../declarations/module-call.js';
import { DeclarationError } from '../errors.js';
import type { ModuleNode } from './graph.js';

function merge(path: string, a: unknown, b: unknown): unknown {
  if (a === undefined || b === undefined || isDeepStrictEqual(a, b)) return a ?? b;
  if (path === 'exclude' || path === 'ignoreWarnings') return [...(a as unknown[]), ...(b as unknown[])];
  if (!['', 'profiles', 'profiles.groups', 'async'].includes(path)) {
    throw new DeclarationError(
      `Two calls of ConditionalModule.forRoot() disagree on the setting "${path}". Give it in one of them.`,
    );
  }
  const keys = new Set([...Object.keys(a as object), ...Object.keys(b as object)]);
  return Object.fromEntries(
    [...keys].map((key) => [
      key,
      merge(path ? `${path}.${key}` : key, Reflect.get(a as object, key), Reflect.get(b as object, key)),
    ]),
  );
}

/** Merges the options of all `forRoot` calls among some modules. Returns `undefined` if there is no such call. */
export function forRootOptionsIn(modules: readonly ModuleNode[]): ForRootOptions | undefined {
  const calls = modules.flatMap(({ call }) => call?.forRoot ?? []);
  // The directory of the application's own call takes precedence over that of the runner's call.
  const [own = calls[0]] = calls.filter(({ runner }) => !runner).sort((a, b) => (a.directory < b.directory ? -1 : 1));
  if (!own) return undefined;
  const settings = calls.map((call) => call.settings).reduce((a, b) => merge('', a, b) as Settings);
  return { settings, directory: own.directory, runner: calls.find(({ runner }) => runner)?.runner };
}

const withoutRepeats = (settings: Settings): Settings => ({
  ...settings,
  exclude: [...new Set(settings.exclude)],
  ignoreWarnings: [...new Set(settings.ignoreWarnings)],
});

/**
 * Refuses the settings of a `forRoot` call that stands behind a condition. The settings are needed to decide
 * conditions, so they cannot depend on one.
 */
export function refuseLateSettings(modules: readonly ModuleNode[], settings: Settings): void {
  for (const { call, importers } of modules) {
    if (!call?.forRoot || call.forRoot.settings === settings) continue;
    if (
      isDeepStrictEqual(
        withoutRepeats(merge('', settings, call.forRoot.settings) as Settings),
        withoutRepeats(settings),
      )
    )
      continue;
    throw new DeclarationError(
      `The ConditionalModule.forRoot() in ${importers[0]?.module.name} has settings, but is behind a condition or in a lazy module, ` +
        'where they come too late. Move them to the call in the root module.',
    );
  }
}
