import { utf16Of } from '../../properties/encoding.js';
import { isTypo } from '../../properties/names/typos.js';
import { isVariableOf } from '../../properties/names/variable-names.js';
import { booleanOf } from '../../properties/values/values.js';
import {
  assignmentsIn,
  effectiveAssignmentsOf,
  type ConfigRoot,
  type EnvAssignment,
  type EnvFile,
} from './env-files.js';
import type { WarningContext } from './warning-context.js';
import { quoted, type Warning } from './warning.js';

function inUtf16({ path, name, bytes }: EnvFile): Warning | undefined {
  // PowerShell's >> appends lines in UTF-16, whatever the encoding of the file is.
  const problem = utf16Of(bytes)
    ? 'is saved as UTF-16, which ConfigModule reads as empty, so none of its variables is set'
    : bytes.includes('\0=\0') && 'has lines in UTF-16, which ConfigModule passes over, so their variables are not set';
  return problem
    ? { id: `file ${path}`, keys: [name], message: `The file ${name} ${problem}. Save it as UTF-8.` }
    : undefined;
}

/** dotenv skips a line whose name contains a space or an invisible character. */
function passedOver(file: EnvFile, context: WarningContext): Warning[] {
  return assignmentsIn(file).flatMap(({ name: written }) => {
    const variable = written.replace(/^(set|setx|\$env)\W/i, '');
    const property = /^[\w.-]+$/.test(written) ? undefined : context.unset().find(({ name }) => isTypo(variable, name));
    if (!property) return [];
    const message =
      `The line for ${quoted(written)} in ${file.name} is passed over, because that is no name of a variable, ` +
      `so ${context.outcomeOf(property.name, `"${property.name}" is not set`)}. Leave only letters, digits and underscores before the "=".`;
    return { id: `unread ${written}`, keys: [property.name], message };
  });
}

/** Whether a value without quotes goes on in the next line, as a PEM key or JSON does. */
function continues({ value, unquoted, nextLine }: EnvAssignment): boolean {
  if (unquoted === undefined || /^\s*(#|$)/.test(nextLine)) return false;
  if (/^["']?-----BEGIN/.test(value)) return !value.includes('-----END');
  const isOpen = /^(\{[^}]*|\[[^\]]*|"[^"]*|'[^']*)$|[\\,]$/.test(value);
  return isOpen && !/^\s*(export +)?[\w.-]+\s*=/.test(nextLine);
}

/** Says where dotenv has cut a value short and how to prevent that. `actual` is the value that the variable has. */
function cutOf(
  line: EnvAssignment,
  actual: string,
  { options }: ConfigRoot,
  context: WarningContext,
): string | undefined {
  const { value, unquoted = '' } = line;
  // The # of a comment has a space before it or after it.
  const hasHash = /^[^#]*(?<!\s)#(?!\s+\S)/.test(unquoted) && unquoted.trim() !== '#' && booleanOf(value) === undefined;
  if (actual === value && hasHash) return 'at a "#", which begins a comment there. Put the value in quotes';
  if (actual === value && continues(line)) return 'at the end of its first line. Put the value in double quotes';
  const reference = options?.expandVariables ? /(?<!\\)\$(\w+)/.exec(value) : null;
  const [name, index] = [reference?.[1], reference?.index];
  // A whole value such as $OPTIONAL is meant to be empty when that variable is not set.
  if (name === undefined || /^\$[A-Z][A-Z\d_]*$/.test(value) || context.environment.variable(name) !== undefined)
    return undefined;
  return actual.startsWith(value.slice(0, index)) && !actual.includes(`$${name}`) && actual.length < value.length
    ? 'at a "$", which expandVariables takes for a variable that is not set. Write \\$ for a dollar sign'
    : undefined;
}

/** Warns of the values that dotenv cuts short, if they are in use and no real variable has taken their place. */
function cutShort(root: ConfigRoot, context: WarningContext): Warning[] {
  return effectiveAssignmentsOf(root).flatMap((line) => {
    const { name, file } = line;
    const actual = context.environment.variable(name);
    const cut = typeof actual === 'string' && cutOf(line, actual, root, context);
    const reader =
      cut && [...context.properties.values()].find((each) => each.name === name || isVariableOf(name, each.name));
    if (!cut || !(reader || context.isLoadedFrom(name))) return [];
    const message = `The value of ${name} in ${file} is cut short ${cut}.`;
    return { id: `cut ${name}`, keys: [name], message };
  });
}

/** Warns of the lines of a `.env` file that `ConfigModule` cannot read, or reads only in part. */
export function warningsAboutEnvFiles(roots: readonly ConfigRoot[], context: WarningContext): Warning[] {
  return roots.flatMap((root) => [
    ...root.files.flatMap((file) => inUtf16(file) ?? passedOver(file, context)),
    ...cutShort(root, context),
  ]);
}
