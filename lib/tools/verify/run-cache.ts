import type { Environment } from '../../properties/environment.js';
import type { PropertyRead, ReadLog } from '../../properties/read-log.js';
import { fingerprintOf } from '../../properties/values/tree.js';

/** A point in the reads of a function: the read that comes next, or else the finished run. */
interface Node<T> {
  readonly read?: PropertyRead;
  /** The node that follows for each value of `read`, by the fingerprint of that value. */
  readonly next: Map<string, Node<T>>;
  readonly run?: T;
}

const readId = ({ kind, name }: PropertyRead): string => `${kind} ${name}`;

/**
 * Caches the runs of one piece of user code, so that it is called again only if something that it reads has changed.
 *
 * Which key a function reads next may depend on the values that it has got so far. So the runs are kept as a decision
 * tree. A lookup starts at the root, makes each read again in the given environment, and follows the branch for the
 * value. If it arrives at a leaf, the function would read exactly what it read in that run.
 */
export class RunCache<T> {
  /** There are several trees if the code has made other reads for equal values, as the first `import()` of a file does. */
  private readonly roots: Node<T>[] = [];

  find(environment: Environment): T | undefined {
    for (const root of this.roots) {
      let node: Node<T> | undefined = root;
      while (node?.read) node = node.next.get(fingerprintOf(node.read.readAgain(environment)));
      if (node) return node.run;
    }
    return undefined;
  }

  add(log: ReadLog, run: T): void {
    const steps = new Map(log.reads.map((read) => [`${readId(read)} ${fingerprintOf(read.value)}`, read]));
    const reads = [...steps.values()];
    const branchFrom = (start: number): Node<T> =>
      reads
        .slice(start)
        .reduceRight<Node<T>>((child, read) => ({ read, next: new Map([[fingerprintOf(read.value), child]]) }), {
          run,
          next: new Map(),
        });
    let node = this.roots[0];
    for (const [index, read] of reads.entries()) {
      if (!node?.read || readId(node.read) !== readId(read)) break;
      const child = node.next.get(fingerprintOf(read.value));
      if (!child) return void node.next.set(fingerprintOf(read.value), branchFrom(index + 1));
      node = child;
    }
    this.roots.unshift(branchFrom(0));
  }
}
