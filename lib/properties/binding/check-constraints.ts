import type { ValidationError } from 'class-validator';
import { DeclarationError } from '../../errors.js';
import { redact } from '../values/redaction.js';
import { scalarsIn } from '../values/tree.js';
import { constrainedInstancesIn, isValidatedAsNested } from './constraints.js';
import type { FieldProblem, Fields } from './fields.js';
import type { PropertyTree } from './property-tree.js';
import { unsetProblem } from './value.js';

// Checks a bound instance with class-validator.

async function loadValidator(): Promise<(instance: object, options: object) => Promise<ValidationError[]>> {
  try {
    return (await import('class-validator')).validate;
  } catch (cause) {
    throw new DeclarationError(
      'A @ConfigurationProperties class has constraints of class-validator, but nestjs-conditional cannot load that package. Make it a direct dependency of the application.',
      { cause },
    );
  }
}

/** Flattens the errors of nested objects into one for each field. */
const errorsByPath = (prefix: string, errors: readonly ValidationError[]): [string, ValidationError][] =>
  errors.flatMap((error) => {
    const path = `${prefix}.${error.property}`;
    return [
      ...(error.constraints ? [[path, error] as [string, ValidationError]] : []),
      ...errorsByPath(path, error.children ?? []),
    ];
  });

/** Whether class-validator reaches an instance from the one around it, and so decides by itself whether to check it. */
function isCheckedByOwner(path: string, instances: ReadonlyMap<string, Fields>): boolean {
  const [, owner = '', key] = /^(?:(.*?)\.)??([^.]+)(?:\.\d+)*$/.exec(path) ?? [];
  return key !== undefined && isValidatedAsNested(instances.get(owner)?.constructor, key);
}

/** Returns a problem for each field that breaks a constraint, in nested instances too. No message has a value. */
export async function constraintProblems(root: Fields, prefix: string, tree: PropertyTree): Promise<FieldProblem[]> {
  const instances = new Map(constrainedInstancesIn(root));
  if (instances.size === 0) return [];
  const validate = await loadValidator();
  const errors: [string, ValidationError][] = [];
  for (const [path, instance] of instances) {
    if (isCheckedByOwner(path, instances)) continue;
    const found = await validate(instance, { forbidUnknownValues: false });
    errors.push(...errorsByPath(path ? `${prefix}.${path}` : prefix, found));
  }
  // A custom message may quote any field. Short values of other fields are spared, since removing them would garble it.
  const longValues = scalarsIn(root).filter((value) => typeof value === 'string' && value.length > 7);
  return errors.map(([key, { value, constraints }]) => {
    if (value === undefined) return { key, message: `"${key}" ${unsetProblem(key, tree.environment)}` };
    const { origin, value: given } = tree.environment.peek(key);
    const broken = redact(Object.values(constraints ?? {}).join('; '), [value, given, ...longValues]);
    return { key, message: `"${key}"${origin ? ` (from ${origin})` : ''}: ${broken}` };
  });
}
