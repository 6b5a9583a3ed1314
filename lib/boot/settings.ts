import type { Provider, Type } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import type { Token } from '../declarations/tokens.js';
import type { Overlay } from '../environment/overlay.js';
import type { ProfileOptions } from '../environment/profiles.js';
import { DeclarationError } from '../errors.js';
import type { Graph, ModuleNode, Subject } from '../graph/graph.js';
import type { ConditionReport } from '../report/condition-report.js';

export interface Settings {
  readonly profiles?: ProfileOptions;
  readonly exclude?: readonly Type[];
  readonly discoverAutoConfigurations?: boolean;
  readonly async?: object;
  readonly debug?: boolean;
}

/** What `forRoot` provides in an application, and its part in the application's life. */
export interface Services {
  readonly providers: readonly Provider[];
  /** Whether any class has been declared whose instances have to be adopted. */
  adopts(): boolean;
  adopt(instance: unknown): void;
  drain(last: boolean): Promise<void>;
}

/** How the context runner and the command line bend a boot. */
export interface Harness {
  readonly properties: Overlay;
  /** What differs from the shell's variables. */
  readonly variables?: ReadonlyMap<string, string | undefined>;
  /** Exactly these, where given. */
  readonly profiles?: readonly string[];
  readonly hiddenPackages?: readonly string[];
  /** Where the modules bring no configuration, hide the shell's variables. */
  readonly isolated?: boolean;
  /** Overrides that must hit something. */
  readonly required?: readonly Token[];
  onReport?(report: ConditionReport): void;
}

/** What a call of `forRoot` hands to the boot. */
export interface Root {
  readonly settings: Settings;
  /** Where packages are looked for from. */
  readonly directory: string;
  readonly harness?: Harness;
  createServices(report: ConditionReport, settings: Settings): Services;
}

export interface Setup extends Root {
  /** The module that gets the services. */
  readonly module: ModuleNode;
}

const rootOf = (module: ModuleNode): Root | undefined => module.bundle?.root as Root | undefined;

function merge(path: string, a: unknown, b: unknown): unknown {
  if (a === undefined || b === undefined || isDeepStrictEqual(a, b)) return a ?? b;
  if (path === 'exclude') return [...(a as unknown[]), ...(b as unknown[])];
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

/** Adds up the calls of `forRoot` that no condition stands before. */
export function setupOf(graph: Graph, isCertain: (subject: Subject) => boolean): Setup | undefined {
  const modules = graph.modules.filter((module) => rootOf(module) && isCertain(module));
  const roots = modules.map((module) => rootOf(module) as Root);
  const [module] = modules;
  const [own = roots[0]] = roots.filter(({ harness }) => !harness).sort((a, b) => (a.directory < b.directory ? -1 : 1));
  if (!module || !own) return undefined;
  const settings = roots.map((root) => root.settings).reduce((a, b) => merge('', a, b) as Settings);
  return { ...own, module, settings, harness: roots.find(({ harness }) => harness)?.harness };
}

/** Settings decide conditions, so they cannot wait behind one. */
export function refuseLateSettings(modules: readonly ModuleNode[], setup: Setup): void {
  for (const module of modules) {
    const settings = module === setup.module ? undefined : rootOf(module)?.settings;
    if (
      settings &&
      !isDeepStrictEqual(
        withoutRepeats(merge('', setup.settings, settings) as Settings),
        withoutRepeats(setup.settings),
      )
    ) {
      throw new DeclarationError(
        `The ConditionalModule.forRoot() in ${module.importers[0]?.module.name} has settings, but is behind a condition or in a lazy module, ` +
          'where they come too late. Move them to the call in the root module.',
      );
    }
  }
}

const withoutRepeats = (settings: Settings): Settings => ({ ...settings, exclude: [...new Set(settings.exclude)] });
