import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DeclarationError } from '../../errors.js';
import type { ClassOrMethodDecorator } from '../decorators.js';
import { conditionDecorator, defineCondition, type BuiltInCondition } from './condition.js';

/**
 * Whether the path exists. A folder that cannot be read gives no answer about its content, so that case is an error.
 */
function exists(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return false;
    throw error;
  }
}

/**
 * A condition that holds when the file or folder exists. A relative path starts at the working directory, as the path
 * of `.env` does.
 */
export function onResource(path: string | URL): BuiltInCondition {
  return defineCondition(() => {
    const written = typeof path === 'string' ? path : (path as URL | undefined)?.href;
    if (!written?.trim()) throw new DeclarationError('it needs the path of a file.');
    return {
      kind: 'environment',
      description: `onResource("${written}")`,
      inputs: [{ kind: 'file', name: written }],
      evaluate() {
        const file = resolve(written.startsWith('file:') ? fileURLToPath(written) : written);
        const matched = exists(file);
        return {
          matched,
          message: `file "${written}" ${matched ? 'exists' : 'does not exist'}${file === written ? '' : ` (at ${file})`}`,
        };
      },
    };
  });
}

/** The decorator for {@link onResource}. */
export function ConditionalOnResource(path: string | URL): ClassOrMethodDecorator {
  return conditionDecorator('ConditionalOnResource', onResource(path));
}
