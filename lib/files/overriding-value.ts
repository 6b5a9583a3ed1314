import { isRecord } from '../collections.js';
import type { Property } from '../properties/property-lookup.js';
import { conversionProblem, convert, typeOfValue } from '../properties/values/conversion.js';
import { switchWordOf } from '../properties/values/switches.js';
import { fileError, type List, type Node, type Scalar } from './nodes.js';

/**
 * Converts the value of a variable to the type of the value that it replaces in a file, or throws. `sampleOf` gives the
 * value that a scalar of the file would have without the variable.
 */
export function overridingValue(
  node: Scalar | List,
  { name: path, value, source }: Property,
  sampleOf: (node: Scalar) => unknown,
): unknown {
  const refuse = (problem: string): never => {
    throw fileError(node.place, `the variable ${source} overrides "${path}", but ${problem}. Correct the variable.`);
  };
  const like = (sample: Node | undefined, given: unknown): unknown => {
    if (sample?.kind === 'section') return isRecord(given) ? given : refuse('is not a JSON list of objects');
    const type = sample?.kind === 'list' ? 'list' : sample && typeOfValue(sampleOf(sample));
    // As in a file, digits with zeros in front stay text.
    if (!type || (type === 'number' && /^0\d+$/.test(String(given)))) return given;
    // A bare number may stand for a duration or a size, which the reader of the property converts.
    const isQuantity = type === 'number' && (convert(given, 'duration') ?? convert(given, 'size')) !== undefined;
    const converted = type === 'boolean' ? switchWordOf(path, given) : convert(given, type);
    return (
      converted ??
      (isQuantity || (type === 'number' && /^\d+$/.test(String(given)))
        ? given
        : refuse(conversionProblem(given, type)))
    );
  };
  return node.kind === 'list'
    ? (convert(value, 'list') as unknown[]).map((item) => like(node.items[0], item))
    : like(node, value);
}
