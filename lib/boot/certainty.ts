import { classesOf, hostOf, type Graph, type ModuleNode, type Subject } from '../graph/graph.js';
import type { Plan } from '../plan/plan.js';
import type { Presence } from '../plan/wiring.js';

/** What is on before any condition is asked: whatever no condition stands before, and what earlier stages decided. */
export function certainPresence(graph: Graph, excluded: ReadonlySet<unknown>, previous?: Plan): Presence {
  const isUnconditional = (subject: Subject): boolean =>
    previous?.decisionOf(subject)?.on ??
    (subject.rules.length === 0 && (excluded.size === 0 || !classesOf(subject).some((type) => excluded.has(type))));
  // The root counts whatever its conditions, since they are decided by the configuration that it imports.
  const modules = new Set<ModuleNode>([graph.entry, graph.root]);
  const isOn = (subject: Subject): boolean =>
    subject.kind === 'module' ? modules.has(subject) : isUnconditional(subject) && isOn(hostOf(subject));
  for (const { imports } of modules) {
    for (const edge of imports) if (edge.target && isOn(edge) && isUnconditional(edge.target)) modules.add(edge.target);
  }
  return { graph, size: graph.modules.length, isOn };
}
