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
  properties   Every property that the application can read

Options:
  --set key=value    Gives a property, which verify then does not vary. May be repeated.
  --profile name     Exactly these profiles are active. May be repeated.
  --env-file file    A deployment's variables, in the place of the shell's and the local .env
  --from file        For diff: the variables of one deployment
  --to file          For diff: those of the other
  --project name     The application of a monorepo, as nest-cli.json names it
  --export name      The export that is the root module (AppModule unless given)
  --options file     For verify: a file whose default export is the options of verifyWiring()
  --format name      For properties: env, json-schema or markdown
  --strict           A warning about the configuration is a problem
  --json             JSON instead of text, except for graph
  -h, --help         Shows this

Exit code: 0 if all is well, 1 if the application could not start, 2 if the command could not run.

Examples:
  npx nestjs-conditional explain --set cache.enabled=true --profile production
  npx nestjs-conditional diff --from staging.env --to production.env
`;

const COMMANDS = ['explain', 'verify', 'graph', 'diff', 'properties'] as const;

export class UsageError extends ConditionalError {}

export interface Arguments {
  readonly command: (typeof COMMANDS)[number];
  readonly file?: string;
  readonly project?: string;
  readonly envFile?: string;
  /** The two env files that `diff` compares. That command always has them. */
  readonly sides?: { readonly from: string; readonly to: string };
  readonly exportName?: string;
  readonly optionsFile?: string;
  readonly properties: [string, unknown][];
  readonly profiles?: string[];
  readonly json: boolean;
  /** The output format of `properties`. That command validates it. */
  readonly format?: string;
}

function read(args: string[]): Arguments | 'help' {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      set: { type: 'string', multiple: true, default: [] },
      profile: { type: 'string', multiple: true },
      'env-file': { type: 'string', multiple: true },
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
  const [envFile, from, to] = (['env-file', 'from', 'to'] as const).map((option) => {
    const [first, second] = values[option] ?? [];
    if (second !== undefined) throw new Error(`Give --${option} once, with all the variables in one file.`);
    return first;
  });
  const sides = from !== undefined && to !== undefined ? { from, to } : undefined;
  if (command !== 'diff' && (from ?? to) !== undefined) throw new Error('--from and --to are for diff.');
  if (command === 'diff' && (!sides || envFile !== undefined))
    throw new Error('diff takes its two env files as in: diff --from staging.env --to production.env');
  const properties = [...values.set, ...(values.strict ? [`${STRICT}=true`] : [])].flatMap(assignmentsOf);
  return {
    command,
    file,
    project: values.project,
    envFile,
    sides,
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
