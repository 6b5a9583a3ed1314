import { environmentRulesOf } from '../../declarations/rules.js';
import { nameOf } from '../../declarations/tokens.js';
import { injectionsIn } from '../../graph/declarations.js';
import { describe, subjectsOf, type Graph, type Import, type Subject } from '../../graph/graph.js';
import { hasValidation } from '../../nest/config-calls.js';
import { isConfigRoot, namespaceOf } from '../../nest/config.js';
import { hasConfigure } from '../middleware.js';

/** Describes an import that failed. The error is left out, since a validation error may quote the `.env` file. */
export const failedImport = ({ module }: Import): string =>
  `An import of ${module.name} that fails here, as ConfigModule does if its validation misses a variable.`;

function blindSpotsOf(subject: Subject): string[] {
  const lines = environmentRulesOf(subject.rules).flatMap(({ description, inputs }) =>
    inputs.some(({ kind }) => kind === 'process-env')
      ? `What ${description} on ${describe(subject)} reads: it is a function of process.env.`
      : [],
  );
  if (subject.kind === 'import' && subject.failure) lines.push(failedImport(subject));
  if (subject.kind === 'module' && subject.failure)
    lines.push(`A faulty entry of ${subject.name}. The command explain shows the fault where that module is on.`);
  if (subject.kind === 'module' && hasConfigure(subject.type))
    lines.push(`The middleware of ${subject.name}, unless it is listed as a provider too.`);
  return lines;
}

/** Returns the places in a graph that may read properties in ways that the listing cannot see. */
export function blindSpotsIn(graph: Graph): string[] {
  const lines = subjectsOf(graph).flatMap(blindSpotsOf);
  if ([...graph.registrations.keys()].some(namespaceOf))
    lines.push('The variables that config loaders and the placeholders of files read: no loader is run.');
  if (graph.modules.some(({ identity }) => isConfigRoot(identity) && hasValidation(identity)))
    lines.push(
      'What the validation of ConfigModule reads. A property that is listed as required may get a default there.',
    );
  for (const { consumer, dependencies } of injectionsIn(graph.modules)) {
    const injects = (name: string): boolean => dependencies.some(({ token }) => nameOf(token) === name);
    if (injects('LazyModuleLoader')) lines.push(`The modules that ${describe(consumer)} loads lazily.`);
    if (
      injects('ConfigService') &&
      nameOf(consumer.kind === 'module' ? consumer.type : consumer.module.type) !== 'ConfigModule'
    )
      lines.push(`What ${describe(consumer)} reads from the ConfigService that it injects: no provider is built.`);
  }
  return lines;
}
