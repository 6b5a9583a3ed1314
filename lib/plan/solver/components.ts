interface Visit<T> {
  readonly node: T;
  readonly index: number;
  readonly next: readonly T[];
  low: number;
  position: number;
  open: boolean;
}

/**
 * Returns the strongly connected components that are reachable from `nodes`, each after the components that it depends
 * on. This is Tarjan's algorithm with an explicit stack, so that a long chain cannot overflow the call stack.
 */
export function components<T>(nodes: Iterable<T>, dependencies: (node: T) => readonly T[]): T[][] {
  const visits = new Map<T, Visit<T>>();
  const path: Visit<T>[] = [];
  const open: Visit<T>[] = [];
  const found: T[][] = [];
  const enter = (node: T): void => {
    const visit = { node, index: visits.size, low: visits.size, next: dependencies(node), position: 0, open: true };
    visits.set(node, visit);
    path.push(visit);
    open.push(visit);
  };

  for (const start of nodes) {
    if (!visits.has(start)) enter(start);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      if (visit.position < visit.next.length) {
        const next = visit.next[visit.position++] as T;
        const seen = visits.get(next);
        if (!seen) enter(next);
        else if (seen.open) visit.low = Math.min(visit.low, seen.index);
        continue;
      }
      path.pop();
      const parent = path.at(-1);
      if (parent) parent.low = Math.min(parent.low, visit.low);
      if (visit.low !== visit.index) continue;
      const component = open.splice(open.lastIndexOf(visit));
      for (const member of component) member.open = false;
      found.push(component.map(({ node }) => node));
    }
  }
  return found;
}

/** Returns a shortest cycle through `start`, beginning with `start`, or an empty list if there is none. */
export function cycleThrough<T>(start: T, dependencies: (node: T) => readonly T[]): T[] {
  const cameFrom = new Map<T, T | undefined>([[start, undefined]]);
  for (const node of cameFrom.keys()) {
    for (const next of dependencies(node)) {
      if (next === start) {
        const cycle: T[] = [];
        for (let step: T | undefined = node; step !== undefined; step = cameFrom.get(step)) cycle.push(step);
        return cycle.reverse();
      }
      if (!cameFrom.has(next)) cameFrom.set(next, node);
    }
  }
  return [];
}
