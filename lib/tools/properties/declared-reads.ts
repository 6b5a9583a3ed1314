import type { EnvironmentRule, PropertyInput } from '../../declarations/rules.js';
import { declarationsIn, type Declarations } from '../../graph/declarations.js';
import { describe, moduleOf, type Graph } from '../../graph/graph.js';
import { typeOfValue } from '../../properties/values/conversion.js';
import { isSwitch } from '../../properties/values/switches.js';
import { classReads } from './class-reads.js';
import { conditionsIn } from './conditions.js';
import { defaultAmong, type Listing, type Reader } from './usage.js';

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

function valueRead({ request: { name, type, fallback }, consumer }: Declarations['values'][number]): Reader {
  return {
    name,
    kind: 'value',
    type,
    items: Array.isArray(fallback?.value) ? typeOfValue(fallback.value[0]) : undefined,
    checksType: true,
    required: !fallback,
    ...defaultAmong([fallback?.value]),
    by: `@Value in ${consumer.name} (in ${moduleOf(consumer).name})`,
  };
}

/** Lists the properties of the built-in conditions, the `@Value`s and the `@ConfigurationProperties` classes. */
export async function declaredReads(graph: Graph): Promise<Listing[]> {
  const { values, classes } = declarationsIn(graph);
  const listings: Listing[] = [{ reads: [...conditionReads(graph), ...values.map(valueRead)], unseen: [] }];
  for (const { member, type, prefix } of classes) listings.push(await classReads(type, prefix, describe(member)));
  return listings;
}
