import { isReexported, moduleOf, type Binding, type Import, type ModuleNode, type Subject } from '../graph/graph.js';
import { all, any, type Atom, type Formula } from './formula.js';

interface Formulas {
  of(subject: Subject): Formula;
  /** An import's conditions, without its module being on. */
  conditionsOf(edge: Import): Formula;
}

/** Whether a module's exports reach the viewpoint. An atom, because re-exports may go round in circles. */
class Reach implements Atom {
  readonly kind = 'atom';
  readonly gate = true;
  readonly rank = [];
  value?: boolean;
  private built?: Formula;

  constructor(private readonly build: () => Formula) {}

  get formula(): Formula {
    return (this.built ??= this.build());
  }
}

/** Nest's visibility as formulas: under which decisions a subject's module would see a provider. */
export class Sight {
  private readonly viewpoint: ModuleNode;
  private readonly reaches = new Map<ModuleNode, Formula>();

  /** The subject matters only when it is a module or an import, so all members of a module can share one sight. */
  constructor(
    private readonly subject: Subject,
    private readonly formulas: Formulas,
    private readonly entry: ModuleNode,
  ) {
    this.viewpoint = moduleOf(subject);
  }

  sees({ member, exported }: Binding): Formula {
    if (member.module === this.viewpoint) return this.formulas.of(member);
    return exported ? all([this.formulas.of(member), this.reach(member.module)]) : false;
  }

  /** Whether the module exists only because the subject does, so that its providers are not "another". */
  isBehindSubject(module: ModuleNode): boolean {
    const { subject } = this;
    if (subject.kind !== 'module' && subject.kind !== 'import') return false;
    if (module === (subject.kind === 'import' ? subject.target : subject)) return true;
    const before = new Set([module]);
    for (const node of before) {
      if (node === this.entry) return false;
      for (const edge of node.importers) if (edge !== subject && edge.module !== subject) before.add(edge.module);
    }
    return true;
  }

  private reach(module: ModuleNode): Formula {
    if (module.global) return this.formulas.of(module);
    const reach =
      this.reaches.get(module) ??
      new Reach(() => all([this.formulas.of(module), any(module.importers.map((edge) => this.through(edge)))]));
    this.reaches.set(module, reach);
    return reach;
  }

  private through(edge: Import): Formula {
    if (edge === this.subject) return false;
    if (edge.module === this.subject) return this.formulas.conditionsOf(edge);
    if (edge.module === this.viewpoint) return this.formulas.of(edge);
    return isReexported(edge) ? all([this.formulas.of(edge), this.reach(edge.module)]) : false;
  }
}
