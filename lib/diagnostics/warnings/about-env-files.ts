import { utf16Of } from '../../properties/encoding.js';
import { isTypo } from '../../properties/names/typos.js';
import { assignmentsIn, type ConfigRoot, type EnvFile } from './env-files.js';
import type { WarningContext } from './warning-context.js';
import { quoted, type Warning } from './warning.js';

function inUtf16({ path, name, bytes }: EnvFile): Warning | undefined {
  // PowerShell's >> appends lines in UTF-16, whatever the encoding of the file is.
  const problem = utf16Of(bytes)
    ? 'is saved as UTF-16, which ConfigModule reads as empty, so none of its variables is set'
    : bytes.includes('\0=\0') && 'has lines in UTF-16, which ConfigModule passes over, so their variables are not set';
  return problem
    ? { id: `file ${path}`, keys: [], message: `The file ${name} ${problem}. Save it as UTF-8.` }
    : undefined;
}

/** dotenv skips a line whose name contains a space or an invisible character. */
function passedOver(file: EnvFile, context: WarningContext): Warning[] {
  return assignmentsIn(file).flatMap(([written]) => {
    const variable = written.replace(/^(set|setx|\$env)\W/i, '');
    const property = /^[\w.-]+$/.test(written) ? undefined : context.unset().find(({ name }) => isTypo(variable, name));
    if (!property) return [];
    const message =
      `The line for ${quoted(written)} in ${file.name} is passed over, because that is no name of a variable, ` +
      `so ${context.outcomeOf(property.name, `"${property.name}" is not set`)}. Leave only letters, digits and underscores before the "=".`;
    return { id: `unread ${written}`, keys: [property.name], message };
  });
}

/** Warns of the lines of a `.env` file that `ConfigModule` cannot read. */
export function warningsAboutEnvFiles(roots: readonly ConfigRoot[], context: WarningContext): Warning[] {
  return roots.flatMap(({ files }) => files).flatMap((file) => inUtf16(file) ?? passedOver(file, context));
}
