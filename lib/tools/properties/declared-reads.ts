import type { EnvironmentRule, Input } from '../../declarations/rules.js';
import { requestOf } from '../../declarations/tokens.js';
import { describe, moduleOf, type Graph } from '../../graph/graph.js';
import { injectionsIn } from '../../plan/wiring/consumers.js';
import { typeOfValue } from '../../properties/values/conversion.js';
import { isSwitch } from '../../properties/values/switches.js';
import { classReads } from './class-reads.js';
import { conditionsIn } from './conditions.js';
import { defaultAmong, type Findings, type Read } from './read.js';

function conditionRead(input: Extract<Input, { kind: 'property' }>, rule: EnvironmentRule, by: string): Read {
  const { name, values, items, pattern } = input;
  // Only a condition that wants a boolean refuses a word.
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

function conditionReads(graph: Graph): Read[] {
  return conditionsIn(graph).flatMap(({ rule, by }) =>
    rule.inputs.flatMap((input) => (input.kind === 'property' ? conditionRead(input, rule, by) : [])),
  );
}

function valueReads(graph: Graph): Read[] {
  return injectionsIn(graph.modules).flatMap(({ consumer, dependencies }) =>
    dependencies.flatMap(({ token }): Read | [] => {
      const request = requestOf(token);
      if (request?.kind !== 'value') return [];
      const { name, type, fallback } = request;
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
    }),
  );
}

/** What the built-in conditions, the `@Value`s and the `@ConfigurationProperties` classes of all modules read. */
export async function declaredReads(graph: Graph): Promise<Findings[]> {
  const findings: Findings[] = [{ reads: [...conditionReads(graph), ...valueReads(graph)], unseen: [] }];
  for (const member of graph.modules.flatMap(({ members }) => members)) {
    const properties = member.declaration?.properties;
    if (properties && member.type) findings.push(await classReads(member.type, properties.prefix, describe(member)));
  }
  return findings;
}
