import { utf16Of } from '../../properties/encoding.js';
import { isSlip } from '../../properties/names/typos.js';
import { assignmentsIn, type ConfigRoot, type EnvFile } from './env-files.js';
import type { Reads } from './reads.js';
import { quoted, type Warning } from './warning.js';

function inUtf16({ path, name, bytes }: EnvFile): Warning | undefined {
  // PowerShell's >> adds its lines in UTF-16, whatever the file is in.
  const problem = utf16Of(bytes)
    ? 'is saved as UTF-16, which ConfigModule reads as empty, so none of its variables is set'
    : bytes.includes('\0=\0') && 'has lines in UTF-16, which ConfigModule passes over, so their variables are not set';
  return problem ? { id: `file ${path}`, message: `The file ${name} ${problem}. Save it as UTF-8.` } : undefined;
}

/** dotenv passes over a line whose name has a space or an invisible character in it. */
function passedOver(file: EnvFile, reads: Reads): Warning[] {
  return assignmentsIn(file).flatMap(([written]) => {
    const variable = written.replace(/^(set|setx|\$env)\W/i, '');
    const property = /^[\w.-]+$/.test(written) ? undefined : reads.unset().find(({ name }) => isSlip(variable, name));
    if (!property) return [];
    const message =
      `The line for ${quoted(written)} in ${file.name} is passed over, because that is no name of a variable, ` +
      `so ${reads.outcomeOf(property.name, `"${property.name}" is not set`)}. Leave only letters, digits and underscores before the "=".`;
    return { id: `unread ${written}`, message };
  });
}

/** What is written in a `.env` file, and `ConfigModule` cannot read. */
export function warningsAboutEnvFiles(roots: readonly ConfigRoot[], reads: Reads): Warning[] {
  return roots.flatMap(({ files }) => files).flatMap((file) => inUtf16(file) ?? passedOver(file, reads));
}
