import { parseArgs } from 'node:util';
import { STRICT } from '../../diagnostics/warnings/strictness.js';
import { ConditionalError, messageOf } from '../../errors.js';
import { assignmentsOf } from '../../properties/assignments.js';

export const HELP = `Usage: nestjs-conditional <command> [file of the root module] [options]

Plans an application without starting it. Only its config loaders run.
The file is TypeScript or built JavaScript. Without one, it is found through nest-cli.json.

Commands:
  explain      What is on, what is off, and why
  verify       Finds each combination of properties, profiles and packages that could not start
  graph        A Mermaid picture of the modules, candidates and conditions
  diff         What differs between two deployments, and why
  properties   The properties that conditions, factories and decorators read

Options:
  --set key=value    Gives a property, which verify then does not vary. May be repeated.
  --profile name     Exactly these profiles are active. May be repeated.
  --env-file file    A deployment's variables, in the place of the shell's and the local .env.
                     May be repeated, and a later file wins.
  --variables file   The same as --env-file, but it also takes a pipe, or - for standard input
  --from file        For diff: the variables of one deployment, as for --variables
  --to file          For diff: those of the other
  --env NAME=value   Sets a variable, which also stands in for its file of loadSecrets().
                     With only a NAME, the value is the shell's. May be repeated.
  --env-format name  How those files are read: dotenv, or raw as by docker run --env-file
  --project name     The application of a monorepo, as nest-cli.json names it
  --export name      The export that is the root module (AppModule unless given)
  --options file     For verify: a file whose default export is the options of verifyWiring()
  --format name      For properties: env, json-schema or markdown
  --strict           A warning about the configuration is a problem
  --fail-on-not-varied
                     For verify: exits with 1 if anything could not be varied
  --json             JSON instead of text, except for graph
  -h, --help         Shows this

Exit code: 0 if all is well, 1 if the application could not start, 2 if the command could not run.

Examples:
  npx nestjs-conditional explain --set cache.enabled=true --profile production
  npx nestjs-conditional diff --from staging.env --to production.env
`;

const COMMANDS = ['explain', 'verify', 'graph', 'diff', 'properties'] as const;

export class UsageError extends ConditionalError {}

const ENV_FORMATS = ['dotenv', 'raw'] as const;

export type EnvFormat = (typeof ENV_FORMATS)[number];

export interface EnvFileArgument {
  readonly file: string;
  /** The option that has named the file. */
  readonly option: string;
}

/** Parses the argument of `--env`. It may be a secret, so the error does not repeat it. */
function variableOf(argument: string): [name: string, value: string] {
  const [, name, given] = /^([\w.-]+)(?:=(.*))?$/s.exec(argument) ?? [];
  const value = name === undefined ? undefined : (given ?? process.env[name]);
  if (value === undefined) throw new Error('--env takes NAME=value, or the name of a variable that the shell has set.');
  return [name as string, value];
}

export interface Arguments {
  readonly command: (typeof COMMANDS)[number];
  readonly file?: string;
  readonly project?: string;
  /** The files of `--env-file` and `--variables`, in the order in which they were given. */
  readonly envFiles: readonly EnvFileArgument[];
  /** The env files of the two deployments that `diff` compares. That command always has them. */
  readonly sides?: Readonly<Record<'from' | 'to', readonly EnvFileArgument[]>>;
  readonly envFormat: EnvFormat;
  /** The variables of `--env`. */
  readonly variables: Readonly<Record<string, string>>;
  readonly failsOnNotVaried: boolean;
  readonly exportName?: string;
  readonly optionsFile?: string;
  readonly properties: [string, unknown][];
  readonly profiles?: string[];
  readonly json: boolean;
  /** The output format of `properties`. That command validates it. */
  readonly format?: string;
}

function read(args: string[]): Arguments | 'help' {
  const { values, positionals, tokens } = parseArgs({
    args,
    tokens: true,
    allowPositionals: true,
    options: {
      set: { type: 'string', multiple: true, default: [] },
      profile: { type: 'string', multiple: true },
      'env-file': { type: 'string', multiple: true },
      variables: { type: 'string', multiple: true },
      env: { type: 'string', multiple: true, default: [] },
      'env-format': { type: 'string', default: 'dotenv' },
      'fail-on-not-varied': { type: 'boolean', default: false },
      from: { type: 'string', multiple: true },
      to: { type: 'string', multiple: true },
      project: { type: 'string' },
      export: { type: 'string' },
      options: { type: 'string' },
      json: { type: 'boolean', default: false },
      format: { type: 'string' },
      strict: { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return 'help';
  const [name, file, extra] = positionals;
  const command = COMMANDS.find((known) => known === name);
  if (!command)
    throw new Error(
      `${name === undefined ? 'Give a command' : `There is no command "${name}"`}: use ${COMMANDS.join(', ')}.`,
    );
  if (extra !== undefined && command === 'diff')
    throw new Error('Give the env files as in: diff --from staging.env --to production.env');
  if (extra !== undefined) throw new Error('Give one file. A property needs --set before it, and a profile --profile.');
  if (values.json && command === 'graph') throw new Error('graph has no JSON form. Use explain --json.');
  if (values.options !== undefined && command !== 'verify') throw new Error('--options is for verify.');
  if (values.format !== undefined && command !== 'properties') throw new Error('--format is for properties.');
  if (values.project !== undefined && file !== undefined) throw new Error('Give a file or --project, not both.');
  if (values['fail-on-not-varied'] && command !== 'verify') throw new Error('--fail-on-not-varied is for verify.');
  const envFormat = ENV_FORMATS.find((known) => known === values['env-format']);
  if (!envFormat) throw new Error(`--env-format takes ${ENV_FORMATS.join(' or ')}.`);
  const filesOf = (...options: string[]): EnvFileArgument[] =>
    tokens.flatMap((token) =>
      token.kind === 'option' && options.includes(token.name)
        ? { file: token.value as string, option: token.name }
        : [],
    );
  const [envFiles, from, to] = [filesOf('env-file', 'variables'), filesOf('from'), filesOf('to')];
  const sides = from.length > 0 && to.length > 0 ? { from, to } : undefined;
  if (command !== 'diff' && from.length + to.length > 0) throw new Error('--from and --to are for diff.');
  if (command === 'diff' && (!sides || envFiles.length > 0))
    throw new Error('diff takes its two env files as in: diff --from staging.env --to production.env');
  const properties = [...values.set, ...(values.strict ? [`${STRICT}=true`] : [])].flatMap(assignmentsOf);
  return {
    command,
    file,
    project: values.project,
    envFiles,
    sides,
    envFormat,
    variables: Object.fromEntries(values.env.map(variableOf)),
    failsOnNotVaried: values['fail-on-not-varied'],
    exportName: values.export,
    optionsFile: values.options,
    properties,
    profiles: values.profile,
    json: values.json,
    format: values.format,
  };
}

export function readArguments(args: string[]): Arguments | 'help' {
  try {
    return read(args);
  } catch (error) {
    throw new UsageError(`${messageOf(error)}\nSee nestjs-conditional --help.`);
  }
}
