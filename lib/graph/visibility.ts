import { append } from '../collections.js';
import type { Graph, Import, ModuleNode } from './graph.js';

// This file implements Nest's rule for which module sees whose exports. Conditions, injection and error messages all
// use it.

/** A step along which exports travel. It is either an import or a global module. */
export type Step = Import | ModuleNode;

export function isReexported({ module, aliases }: Import): boolean {
  // The runner's module wraps the application, and does not pass on the application's exports.
  return module.exports ? aliases.some((alias) => module.exports?.has(alias)) : !module.call?.forRoot?.runner;
}

/**
 * Walks from a module towards the root along `stepsFrom`, and returns every step that lies on a path to a final step.
 */
export function waysUpFrom(
  start: ModuleNode,
  stepsFrom: (module: ModuleNode) => Step[],
  isLast: (edge: Import) => boolean,
): Step[] {
  const arrivals = new Map<ModuleNode, Import[]>([[start, []]]);
  const ways = new Set<Step>();
  for (const module of arrivals.keys()) {
    for (const step of stepsFrom(module)) {
      if (step.kind === 'module' || isLast(step)) ways.add(step);
      else append(arrivals, step.module, step);
    }
  }
  for (const step of ways) for (const edge of arrivals.get(moduleBehind(step)) ?? []) ways.add(edge);
  return [...ways];
}

/**
 * Returns the open steps through which `viewpoint` sees the exports of `module`. If there are none, it does not see
 * them.
 */
export function waysBetween(viewpoint: ModuleNode, module: ModuleNode, isOpen: (step: Step) => boolean): Step[] {
  const isLast = (edge: Import): boolean => edge.module === viewpoint;
  const stepsFrom = (node: ModuleNode): Step[] =>
    [...(node.global ? [node] : []), ...node.importers.filter((edge) => isLast(edge) || isReexported(edge))].filter(
      isOpen,
    );
  return waysUpFrom(module, stepsFrom, isLast);
}

/** Returns the modules that would see the exports of any of `exporters` if everything were on. */
export function viewersOf(exporters: readonly ModuleNode[], graph: Graph): readonly ModuleNode[] {
  const passing = new Set(exporters);
  for (const { importers } of passing) for (const edge of importers) if (isReexported(edge)) passing.add(edge.module);
  return [...passing].some(({ global }) => global)
    ? graph.modules
    : [...passing].flatMap(({ importers }) => importers.map(({ module }) => module));
}

/**
 * Among several modules that `viewpoint` sees, returns the one that Nest's lookup reaches first. Nest searches the
 * imports first, and then the global modules.
 */
export function firstSeen(
  graph: Graph,
  viewpoint: ModuleNode,
  modules: readonly ModuleNode[],
  isOpen: (step: Step) => boolean,
): ModuleNode | undefined {
  if (modules.includes(viewpoint)) return viewpoint;
  const ways = new Set(modules.flatMap((module) => waysBetween(viewpoint, module, isOpen)));
  const globals = graph.modules.filter((module) => ways.has(module));
  const stack: Step[] = [...viewpoint.imports, ...globals].reverse();
  for (let step = stack.pop(); step; step = stack.pop()) {
    if (!ways.delete(step)) continue;
    if (modules.includes(moduleBehind(step))) return moduleBehind(step);
    stack.push(...moduleBehind(step).imports.toReversed());
  }
  return undefined;
}

export const moduleBehind = (step: Step): ModuleNode => (step.kind === 'module' ? step : (step.target as ModuleNode));
