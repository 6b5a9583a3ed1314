import { parseArgs } from 'node:util';
import { assignmentsOf } from '../environment/assignments.js';
import { ConditionalError, messageOf } from '../errors.js';
import { STRICT } from '../warnings/warnings.js';

export const HELP = `Usage: nestjs-conditional <command> <built module file> [options]

Plans an application without starting it. Only its config loaders run.

Commands:
  explain   What is on, what is off, and why
  verify    Finds each combination of properties, profiles and packages that could not start
  graph     A Mermaid picture of the modules, candidates and conditions

Options:
  --set key=value    Gives a property, which verify then does not vary. May be repeated.
  --profile name     Exactly these profiles are active. May be repeated.
  --export name      The export that is the root module (AppModule unless given)
  --options file     For verify: a JavaScript file whose default export is the options of verifyWiring()
  --strict           A warning about the configuration is a problem
  --json             For explain and verify: JSON instead of text
  -h, --help         Shows this

Exit code: 0 if all is well, 1 if the application could not start, 2 if the command could not run.

Example:
  npx nestjs-conditional explain dist/app.module.js --set cache.enabled=true --profile production
`;

const COMMANDS = ['explain', 'verify', 'graph', 'properties'] as const;

export class UsageError extends ConditionalError {}

export interface Arguments {
  readonly command: (typeof COMMANDS)[number];
  readonly file: string;
  readonly exportName?: string;
  readonly optionsFile?: string;
  readonly properties: [string, unknown][];
  readonly profiles?: string[];
  readonly json: boolean;
  /** For `properties`, which checks it. */
  readonly format?: string;
}

function read(args: string[]): Arguments | 'help' {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      set: { type: 'string', multiple: true, default: [] },
      profile: { type: 'string', multiple: true },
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
  if (file === undefined)
    throw new Error(`Give the built file of the root module, as in: ${command} dist/app.module.js`);
  if (extra !== undefined) throw new Error('Give one file. A property needs --set before it, and a profile --profile.');
  if (values.json && command === 'graph') throw new Error('graph has no JSON form. Use explain --json.');
  if (values.options !== undefined && command !== 'verify') throw new Error('--options is for verify.');
  const properties = [...values.set, ...(values.strict ? [`${STRICT}=true`] : [])].flatMap(assignmentsOf);
  return {
    command,
    file,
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
