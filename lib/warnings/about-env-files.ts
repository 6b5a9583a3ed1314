import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { groupBy } from '../collections.js';
import { utf16Of } from '../environment/encoding.js';
import { lettersOf } from '../environment/property-names.js';
import { isVariableOf } from '../environment/variable-names.js';
import { envFilesOf, isConfigRoot } from '../nest/config.js';
import type { Plan } from '../plan/plan.js';
import { disagrees } from './about-variables.js';
import type { Reads } from './reads.js';
import type { Warning } from './warning.js';

/** `ConfigModule` has read the file before, and reports whatever keeps it from doing so. */
function contentOf(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

function droppedFrom(text: string, file: string, reads: Reads): Warning[] {
  const properties = groupBy(reads.properties.values(), ({ name }) => lettersOf(name));
  return [...text.matchAll(/^[ \t\uFEFF]*(?:export +)?([\w.-]+)[ \t]*=[ \t]*["'`]?([^"'`#\r\n]*)/gm)].flatMap(
    ([, variable = '', written = '']) => {
      const property = properties
        .get(lettersOf(variable))
        ?.find(({ name }) => name === variable || isVariableOf(variable, name));
      if (!property || process.env[variable] !== undefined || reads.environment.source.get(variable) !== undefined)
        return [];
      if (!disagrees(written, property.value ?? '')) return [];
      const message =
        `The variable ${variable} is in ${file}, but the validation of ConfigModule drops it, ` +
        `so ${reads.outcomeOf(property.name, `it does not reach "${property.name}"`)}. Add it to the schema, or to what validate() returns.`;
      return { id: `variable ${variable}`, message };
    },
  );
}

/** What is written in a `.env` file, and never reaches `ConfigService`. */
export function warningsAboutEnvFiles(plan: Plan, reads: Reads): Warning[] {
  const roots = plan.newModules().filter(({ identity }) => isConfigRoot(identity));
  return roots.flatMap(({ identity, importers }) => {
    const forms = importers.flatMap(({ wrappers, definition }) => [...wrappers, definition as object]);
    const { paths, isValidated } = envFilesOf(identity, forms, reads.environment.sources.config);
    return paths.flatMap((path) => {
      const content = contentOf(path);
      if (content && utf16Of(content)) {
        const message = `The file ${basename(path)} is saved as UTF-16, which ConfigModule reads as empty, so none of its variables is set. Save it as UTF-8.`;
        return { id: `file ${path}`, message };
      }
      return content && isValidated ? droppedFrom(content.toString(), basename(path), reads) : [];
    });
  });
}
