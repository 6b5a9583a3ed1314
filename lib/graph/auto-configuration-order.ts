import type { Type } from '@nestjs/common';
import { append } from '../collections.js';
import { declarationOf, type AutoConfigurationOptions } from '../declarations/class-declaration.js';
import { DeclarationError } from '../errors.js';
import type { Graph, ModuleNode } from './graph.js';

type AutoConfiguration = AutoConfigurationOptions & { readonly type: Type };

const byName = (a: AutoConfiguration, b: AutoConfiguration): number =>
  a.type.name < b.type.name ? -1 : Number(a.type.name > b.type.name);
const byOrderAndName = (a: AutoConfiguration, b: AutoConfiguration): number =>
  (a.order ?? 0) - (b.order ?? 0) || byName(a, b);

/**
 * Sorts auto-configurations by name and then by `order`, and then moves each one's prerequisites before it, depth
 * first.
 */
function sort(listed: AutoConfiguration[]): AutoConfiguration[] {
  const sorted = listed.toSorted(byOrderAndName);
  // An auto-configuration that is not applied still passes on the order between its neighbours.
  const byType = new Map(sorted.map((entry) => [entry.type, entry]));
  for (const { before = [], after = [] } of byType.values()) {
    for (const type of [...before, ...after]) {
      const options = declarationOf(type)?.autoConfiguration;
      if (options && !byType.has(type)) byType.set(type, { ...options, type });
    }
  }
  const places = new Map([...byType.values()].map((entry, place) => [entry, place]));
  const byPlace = (a: AutoConfiguration, b: AutoConfiguration): number =>
    (places.get(a) as number) - (places.get(b) as number);
  const prerequisites = new Map<Type, AutoConfiguration[]>();
  for (const entry of byType.values()) {
    for (const type of entry.before ?? []) append(prerequisites, type, entry);
    for (const earlier of (entry.after ?? []).flatMap((type) => byType.get(type) ?? []))
      append(prerequisites, entry.type, earlier);
  }

  const done = new Set<AutoConfiguration>();
  const path = new Set<AutoConfiguration>();
  const stack = sorted.toReversed();
  for (let entry = stack.at(-1); entry; entry = stack.at(-1)) {
    if (done.has(entry) || path.delete(entry)) {
      done.add(stack.pop() as AutoConfiguration);
      continue;
    }
    path.add(entry);
    for (const earlier of (prerequisites.get(entry.type) ?? []).toSorted(byPlace).reverse()) {
      if (path.has(earlier)) throw cycleError([...path].slice([...path].indexOf(earlier)));
      stack.push(earlier);
    }
  }
  return [...done].filter((entry) => (places.get(entry) as number) < sorted.length);
}

function cycleError(cycle: AutoConfiguration[]): DeclarationError {
  const names = [...cycle, ...cycle.slice(0, 1)].map(({ type }) => type.name);
  return new DeclarationError(
    `The auto-configurations form a cycle: ${names.join(' comes after ')}. Remove one "before" or "after".`,
  );
}

/**
 * Returns each module's rank among competing defaults. The application's own modules have -1, and any other module has
 * the position of the first auto-configuration that reaches it. Auto-configurations that differ only in listing order
 * share a rank.
 */
export function autoConfigurationRanks(graph: Graph): (module: ModuleNode) => number {
  const nodes = new Map<Type, ModuleNode[]>();
  for (const node of graph.modules) if (node.autoConfiguration) append(nodes, node.autoConfiguration.type, node);
  if (nodes.size === 0) return () => -1;

  const ranks = new Map<ModuleNode, number>();
  const spread = (start: ModuleNode[], rank: number): void => {
    for (const node of start) {
      if (ranks.has(node)) continue;
      ranks.set(node, rank);
      for (const { target } of node.imports) if (target && !target.autoConfiguration) start.push(target);
    }
  };
  spread([graph.entry], -1);
  const listed = [...nodes.values()].flatMap(([node]) => node?.autoConfiguration ?? []);
  const related = new Set(
    listed.flatMap(({ type, before = [], after = [] }) =>
      before.length + after.length > 0 ? [type, ...before, ...after] : [],
    ),
  );
  let rank = -1;
  sort(listed).forEach((entry, index, sorted) => {
    const previous = sorted[index - 1];
    const tied =
      previous && byOrderAndName(previous, entry) === 0 && !related.has(previous.type) && !related.has(entry.type);
    spread([...(nodes.get(entry.type) ?? [])], tied ? rank : ++rank);
  });
  return (module) => ranks.get(module) ?? -1;
}
