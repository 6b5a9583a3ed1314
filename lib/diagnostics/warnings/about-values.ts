import { isRecord } from '../../collections.js';
import { originOf } from '../../properties/file-context.js';
import { isTypo } from '../../properties/names/typos.js';
import { isVariableOf } from '../../properties/names/variable-names.js';
import { describeProperty, type Property } from '../../properties/property-lookup.js';
import { holdsSecret } from '../../properties/secrets.js';
import { convert } from '../../properties/values/conversion.js';
import { isSwitch, meansOff, switchWordOf } from '../../properties/values/switches.js';
import { childrenOf, Getter } from '../../properties/values/tree.js';
import { booleanOf, textOf } from '../../properties/values/values.js';
import { effectiveAssignmentsOf, type ConfigRoot } from './env-files.js';
import { doubtAbout, type Doubt } from './leftovers.js';
import type { PropertyTest, WarningContext } from './warning-context.js';
import type { Warning } from './warning.js';

/** Returns the reason to suspect that a `havingValue` which did not match was meant to match. */
function doubtAboutMiss({ name, value }: Property, { values, holdsFor }: PropertyTest['input']): Doubt | undefined {
  const word = switchWordOf(name, value);
  if (word !== undefined && values.some((expected) => switchWordOf(name, expected) === word))
    return [
      'is another boolean word than the text in havingValue',
      `Write havingValue: ${word}, without quotes, to take them all`,
    ];
  const text = textOf(value)?.normalize('NFKC') ?? '';
  if (word === undefined && values.some((expected) => !/\d/.test(expected) && isTypo(text, expected)))
    return ['is nearly the havingValue', 'If that is meant, correct the value'];
  const items = (convert(value, 'list') as unknown[] | undefined) ?? [];
  const isExpected = (item: unknown): boolean =>
    values.some((expected) => expected.toLowerCase() === textOf(item)?.toLowerCase());
  return items.some((item) => isExpected(item) && holdsFor(item))
    ? [
        'is a list that has the havingValue among its items, but is compared as a whole',
        'Write containing in the place of havingValue',
      ]
    : undefined;
}

function doubtInTest(property: Property, { input }: PropertyTest, context: WarningContext): Doubt | undefined {
  const { name, value } = property;
  if (input.items ?? input.pattern) return undefined;
  const holds = input.holdsFor(value);
  if (input.values.length > 0 && holds) return undefined;
  const missed = doubtAboutMiss(property, input);
  if (missed || (!holds && input.values.length === 0)) return missed;
  const text = textOf(value);
  const wantsWord = input.values.every((expected) => switchWordOf(name, expected) !== undefined);
  if (
    text !== undefined &&
    wantsWord &&
    switchWordOf(name, value) === undefined &&
    !meansOff(name, value) &&
    (isSwitch(name) || /^[nf]$/i.test(text))
  )
    return ['is read as a switch, but is no boolean word', 'Write true or false'];
  if (holds !== true || !isRecord(value)) return undefined;
  const { service } = context.environment.sources;
  const children = new Map(childrenOf(value));
  const valueAt = (key: string): unknown =>
    service === 'mock' || children.get(key) instanceof Getter
      ? children.get(key)
      : context.environment.peek(`${name}.${key}`).value;
  const isOff = (key: string): boolean => meansOff(key, valueAt(key)) && !context.isRead(`${name}.${key}`);
  const key = ['enabled', 'enable'].find(isOff);
  return key
    ? [
        'is a section that says it is not enabled, but any section that is set counts as on',
        `Put the condition on "${name}.${key}"`,
      ]
    : undefined;
}

/** Whether a value is written in quotes in a YAML file, or in a `.env` file from which it may have passed through a loader. */
function isInQuotes(
  { name, value, source, variables, isQuoted }: Property,
  roots: readonly ConfigRoot[],
  context: WarningContext,
): boolean {
  const supplies = (variable: string): boolean =>
    variable === source ||
    variables?.includes(variable) ||
    isVariableOf(variable, name) ||
    context.isLoadedFrom(variable);
  return (
    isQuoted === true ||
    roots.flatMap(effectiveAssignmentsOf).some((line) => line.isQuoted && line.value === value && supplies(line.name))
  );
}

/** Warns of values that are set, but may not be what their author intended. The content of a secret is never judged. */
export function warningsAboutValues(roots: readonly ConfigRoot[], context: WarningContext): Warning[] {
  const { files = [] } = context.environment.sources;
  return [...context.properties.values()].flatMap((property) => {
    const { name, value, source } = property;
    if (source === undefined || property.isSecret || holdsSecret(value)) return [];
    const tests = context.tests.get(name) ?? [];
    // Most values are a plain true or false for a condition without havingValue, and nothing about that is in doubt.
    if (booleanOf(value) !== undefined && tests.every(({ input }) => input.values.length === 0)) return [];
    // A value that a condition names is intended, however odd it looks.
    if (tests.some(({ input }) => input.values.length > 0 && input.holdsFor(value)) && typeof value !== 'number')
      return [];
    const warning = ([doubt, fix]: Doubt, outcome: string): Warning => ({
      // The items of a list are read one by one too.
      id: `value ${source.replace(/[._]\d+$/, '')}`,
      keys: [name, source],
      message: `The property ${describeProperty(property)} ${doubt}, so ${outcome}. ${fix}.`,
    });
    const isEscaped = originOf(files, source, value)?.isEscaped === true;
    const leftover =
      booleanOf(value) === undefined &&
      doubtAbout(value, { isEscaped, isQuoted: false }) &&
      doubtAbout(value, { isEscaped, isQuoted: isInQuotes(property, roots, context) });
    if (leftover) return warning(leftover, context.outcomeOf(name, 'it is used as it stands'));
    return tests.flatMap((test) => {
      const doubt = doubtInTest(property, test, context);
      return doubt ? warning(doubt, test.outcome) : [];
    });
  });
}
