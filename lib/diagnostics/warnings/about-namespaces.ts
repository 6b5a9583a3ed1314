import type { FactoryProvider } from '@nestjs/common';
import { environmentRulesOf } from '../../declarations/rules.js';
import { nameOfSubject, type ModuleNode, type Subject } from '../../graph/graph.js';
import { isConfigModule, namespaceOf } from '../../nest/config.js';
import type { Plan } from '../../plan/plan.js';
import { normalizedPath } from '../../properties/names/property-names.js';
import { isVariableOf } from '../../properties/names/variable-names.js';
import type { WarningContext } from './warning-context.js';
import type { Warning } from './warning.js';

/** Returns the modules and imports whose conditions keep a module off. */
function refusalsBefore(module: ModuleNode, plan: Plan): Subject[] {
  const subjects = new Set<Subject>([module]);
  for (const subject of subjects) {
    if (plan.decisionOf(subject)) continue;
    for (const next of subject.kind === 'module' ? subject.importers : [subject.module]) subjects.add(next);
  }
  return [...subjects].filter((subject) => plan.decisionOf(subject)?.on === false);
}

/**
 * Whether a loader only passes on the property's own variable, which the condition finds without the loader. The loader
 * of a module that is off must not run, so its source text is inspected instead.
 */
function passesOn(loader: unknown, name: string): boolean {
  const variables = [...String(loader).matchAll(/env(?:\.|\[['"])(\w+)\b(?!['"\]) ]*(?:\?\?|\|\||!=|\?))/g)];
  return variables.some(([, variable = '']) => isVariableOf(variable, name));
}

/** Warns of a module that is off because it lacks a key which only its own `ConfigModule.forFeature()` would load. */
export function warningsAboutNamespaces(plan: Plan, context: WarningContext): Warning[] {
  const off = plan.graph.modules.filter((module) => isConfigModule(module.type) && !plan.isOn(module));
  return off.flatMap((module) =>
    ((module.identity.dynamicMetadata?.providers ?? []) as FactoryProvider[]).flatMap(({ provide, useFactory }) => {
      const namespace = namespaceOf(provide);
      if (!namespace || plan.graph.registrations.get(provide as string)?.some(({ member }) => plan.isOn(member)))
        return [];
      const isWanted = (name: string): boolean =>
        normalizedPath(namespace).every((part, index) => part === normalizedPath(name)[index]) &&
        context.tests.has(name) &&
        context.properties.get(name)?.value === undefined &&
        !passesOn(useFactory, name);
      return refusalsBefore(module, plan).flatMap((subject) =>
        environmentRulesOf(subject.rules)
          .flatMap((rule) => (plan.evaluations?.of(rule).value === false ? rule.inputs : []))
          .filter(({ kind, name }) => kind === 'property' && isWanted(name))
          .map(({ name }) => ({
            id: `namespace ${name}`,
            keys: [name],
            message:
              `The property "${name}" is not set, so ${nameOfSubject(subject)} is off, and its own namespace "${namespace}", which might set it, is never loaded. ` +
              'Load the namespace in a module that has no condition.',
          })),
      );
    }),
  );
}
