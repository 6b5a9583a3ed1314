import { isReexported, moduleOf, type Binding, type Import, type ModuleNode, type Subject } from '../graph/graph.js';
import { all, any, type Atom, type Formula } from './formula.js';

interface Formulas {
  of(subject: Subject): Formula;
  gateOf(subject: Subject): Formula;
  /** A subject's conditions alone, whether or not anything leads to it. */
  conditionsOf(subject: Subject): Formula;
}

/** Whether there is a way through the imports. An atom, because imports may go round in circles. */
class Path implements Atom {
  readonly kind = 'atom';
  readonly rank = [Infinity];
  value?: boolean;
  private built?: Formula;

  constructor(
    readonly gate: Formula,
    private readonly build: () => Formula,
  ) {}

  get formula(): Formula {
    return (this.built ??= all([this.gate, this.build()]));
  }
}

function memo(paths: Map<ModuleNode, Path>, module: ModuleNode, gate: Formula, build: () => Formula): Path {
  const path = paths.get(module) ?? new Path(gate, build);
  paths.set(module, path);
  return path;
}

/** Nest's visibility as formulas: under which decisions a subject's module would see a provider. */
export class Sight {
  private readonly viewpoint: ModuleNode;
  /** The module that the subject is or imports, and all that this imports in turn. */
  private readonly behind = new Set<ModuleNode>();
  private readonly own?: ModuleNode;
  private readonly gate: Formula;
  private readonly reaches = new Map<ModuleNode, Path>();
  private readonly detours = new Map<ModuleNode, Path>();

  /** The subject matters only when it is a module or an import, so all members of a module can share one sight. */
  constructor(
    private readonly subject: Subject,
    private readonly formulas: Formulas,
  ) {
    this.viewpoint = moduleOf(subject);
    this.own = subject.kind === 'module' ? subject : subject.kind === 'import' ? subject.target : undefined;
    this.gate = subject.kind === 'module' ? formulas.gateOf(subject) : true;
    if (this.own) this.behind.add(this.own);
    for (const { imports } of this.behind) for (const { target } of imports) if (target) this.behind.add(target);
  }

  sees({ member, exported }: Binding): Formula {
    if (member.module === this.viewpoint) return this.formulas.of(member);
    return exported ? all([this.formulas.of(member), this.reach(member.module)]) : false;
  }

  /** Whether the module is there without the subject. What only the subject brings is not "another provider". */
  isIndependent(module: ModuleNode): Formula {
    return module !== this.own && this.detour(module);
  }

  private detour(module: ModuleNode): Formula {
    if (!this.behind.has(module)) return true;
    const others = module.importers.filter((edge) => edge !== this.subject && edge.module !== this.subject);
    if (others.length === 0) return false;
    return memo(this.detours, module, true, () =>
      any(others.map((edge) => all([this.formulas.of(edge), this.detour(edge.module)]))),
    );
  }

  /** Whether a module's exports reach the viewpoint. */
  private reach(module: ModuleNode): Formula {
    const global = module.global && this.formulas.of(module);
    if (module.global && !this.isSupposed(module)) return global;
    const imported = (): Formula =>
      all([this.wouldBeOn(module), any(module.importers.map((edge) => this.through(edge)))]);
    return memo(this.reaches, module, this.gate, () => any([global, imported()]));
  }

  private through(edge: Import): Formula {
    if (edge === this.subject) return false;
    if (edge.module === this.viewpoint) return this.wouldBeOn(edge);
    return isReexported(edge) ? all([this.wouldBeOn(edge), this.reach(edge.module)]) : false;
  }

  /** A module looks through its imports as they would be if it were on. */
  private isSupposed(module: ModuleNode): boolean {
    return this.subject.kind === 'module' && this.behind.has(module);
  }

  private wouldBeOn(step: ModuleNode | Import): Formula {
    if (step === this.subject) return true;
    return this.isSupposed(moduleOf(step)) ? this.formulas.conditionsOf(step) : this.formulas.of(step);
  }
}
