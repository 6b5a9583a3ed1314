import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { isRecord } from '../../../collections.js';
import { UsageError } from '../arguments.js';

/** The settings of the Nest CLI, which accepts both of these names. */
const NEST_CLI = ['nest-cli.json', '.nest-cli.json'].find((name) => existsSync(name)) ?? 'nest-cli.json';

/** The settings that `nest-cli.json` has at its top level, and again for each project of a monorepo. */
interface Settings {
  readonly type?: string;
  readonly root?: string;
  readonly sourceRoot?: string;
  readonly entryFile?: string;
  readonly compilerOptions?: {
    readonly tsConfigPath?: string;
    readonly builder?: { readonly type?: string; readonly options?: { readonly configPath?: string } };
  };
  readonly projects?: Readonly<Record<string, Settings>>;
}

function readSettings(): Settings | undefined {
  if (!existsSync(NEST_CLI)) return undefined;
  try {
    const settings: unknown = JSON.parse(readFileSync(NEST_CLI, 'utf8').replace(/^\uFEFF/, ''));
    if (isRecord(settings)) return settings;
  } catch {
    // Invalid JSON is refused below, together with JSON that is not an object.
  }
  throw new UsageError(`${resolve(NEST_CLI)} cannot be read as a JSON object. Repair it.`);
}

function tsconfigIn({ compilerOptions: { tsConfigPath, builder } = {} }: Settings): string | undefined {
  return tsConfigPath ?? (builder?.type === 'tsc' ? builder.options?.configPath : undefined);
}

function nearestTsconfig(file: string): string {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const names = ['tsconfig.build.json', 'tsconfig.app.json', 'tsconfig.json'];
    const found = names.map((name) => join(folder, name)).find(existsSync);
    if (found) return found;
    if (folder === dirname(folder))
      throw new UsageError(`There is no tsconfig.json in a folder above ${file}. Add one, or give the built file.`);
  }
}

/** Returns the `tsconfig` of the project in `nest-cli.json` that contains a file, or else the nearest `tsconfig`. */
export function tsconfigOf(file: string): string {
  const settings = readSettings() ?? {};
  const holders = [...Object.values(settings.projects ?? {}), settings]
    .map((project) => ({ project, folder: resolve(project.sourceRoot ?? 'src') + sep }))
    .filter(({ folder }) => file.startsWith(folder))
    .sort((a, b) => b.folder.length - a.folder.length);
  const named = holders[0] && (tsconfigIn(holders[0].project) ?? tsconfigIn(settings));
  return named ? resolve(named) : nearestTsconfig(file);
}

/** Finds the file that `nest start` would run, and the `tsconfig` that it would be compiled with. */
export function findProject(name: string | undefined): { main: string; tsconfig: string } {
  const settings = readSettings();
  if (!settings)
    throw new UsageError(
      `There is no ${NEST_CLI} in ${process.cwd()}. Run the command where that is, or give the file of the root module, such as src/app.module.ts.`,
    );
  const applications = new Map(Object.entries(settings.projects ?? {}).filter(([, { type }]) => type !== 'library'));
  const choose = `Choose one with --project: ${[...applications.keys()].join(', ')}.`;
  const project = name === undefined ? settings : applications.get(name);
  if (!project)
    throw new UsageError(
      `${NEST_CLI} has no application "${name}". ${applications.size > 0 ? choose : 'Leave --project out.'}`,
    );
  const folder = project.sourceRoot ?? settings.sourceRoot ?? 'src';
  const entry = `${project.entryFile ?? settings.entryFile ?? 'main'}.ts`;
  // The Nest CLI also finds an entry file whose path includes the source root, such as src/main.
  const main =
    [folder, project.root ?? '.', '.'].map((start) => resolve(start, entry)).find(existsSync) ?? resolve(folder, entry);
  if (!existsSync(main))
    throw new UsageError(
      `${NEST_CLI} leads to ${main}, which does not exist. ` +
        (name === undefined && applications.size > 0 ? choose : 'Give the file of the root module.'),
    );
  const named = tsconfigIn(project) ?? tsconfigIn(settings);
  return { main, tsconfig: named ? resolve(named) : nearestTsconfig(main) };
}
