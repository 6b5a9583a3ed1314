import type { EnvironmentRule, PropertyInput } from '../../declarations/rules.js';
import { closedSetsOfModules, declarationsIn, type Declarations } from '../../graph/declarations.js';
import { describe, moduleOf, type Graph } from '../../graph/graph.js';
import type { ClosedSet } from '../../properties/values/closed-set.js';
import { typeOfValue } from '../../properties/values/conversion.js';
import { isSwitch } from '../../properties/values/switches.js';
import { classReads } from './class-reads.js';
import { conditionsIn } from './conditions.js';
import { closedValues, defaultAmong, type Listing, type Reader } from './usage.js';

function conditionRead(input: PropertyInput, rule: EnvironmentRule, by: string): Reader {
  const { name, values, items, pattern } = input;
  // Only a condition that expects a boolean refuses other words.
  const checksType = input.holdsFor('other') === undefined;
  const isText = pattern !== undefined || values.length > 0;
  return {
    name,
    kind: rule.custom ? 'variable' : 'condition',
    type: checksType ? 'boolean' : items ? 'list' : isText ? 'string' : isSwitch(name) ? 'boolean' : undefined,
    checksType,
    required: false,
    values: items ?? (checksType ? values.filter((value) => !/^(true|false)$/.test(value)) : values),
    by: `${by}${input.holdsFor(undefined) ? ', which holds if it is not set' : ''}`,
  };
}

function conditionReads(graph: Graph): Reader[] {
  return conditionsIn(graph).flatMap(({ rule, by }) =>
    rule.inputs.flatMap((input) => (input.kind === 'property' ? conditionRead(input, rule, by) : [])),
  );
}

function valueRead({ request: { name, type, fallback, oneOf }, consumer }: Declarations['values'][number]): Reader {
  return {
    name,
    kind: 'value',
    type,
    items: Array.isArray(fallback?.value) ? typeOfValue(fallback.value[0]) : undefined,
    checksType: true,
    required: !fallback,
    ...defaultAmong([fallback?.value]),
    ...closedValues(oneOf),
    by: `@Value in ${consumer.name} (in ${moduleOf(consumer).name})`,
  };
}

function closedSetRead({ name, values, site }: ClosedSet): Reader {
  return { name, kind: 'value', checksType: false, required: false, ...closedValues(values), by: `oneOf in ${site}` };
}

/** Lists the properties of the closed sets, the built-in conditions, the `@Value`s and the `@ConfigurationProperties` classes. */
export async function declaredReads(graph: Graph): Promise<Listing[]> {
  const { values, classes } = declarationsIn(graph);
  const reads = [
    ...conditionReads(graph),
    ...values.map(valueRead),
    ...closedSetsOfModules(graph.modules).map(closedSetRead),
  ];
  const listings: Listing[] = [{ reads, unseen: [] }];
  for (const { member, type, prefix } of classes) listings.push(await classReads(type, prefix, describe(member)));
  return listings;
}
