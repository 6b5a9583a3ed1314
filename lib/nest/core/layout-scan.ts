import { forwardRef, type Type } from '@nestjs/common';
import { isForwardReference, isGlobalModule, MODULE_LISTS, type ModuleList } from '../metadata/metadata.js';
import { tokenOf } from '../metadata/providers.js';
import { skipEnhancersOfOffMethods } from '../methods/off-enhancers.js';
import type { ModuleViews } from '../views/application-views.js';
import { isCoreToken, isGlobalEnhancerToken } from './core-tokens.js';
import { seamMoved, wrap, type Container, type NestModule, type NestModules, type Scanner } from './internals.js';
import type { ImportLayout, Layout, ModuleIdentity, ModuleLayout, Override } from './layout.js';
import type { SettlingOrder } from './settling-order.js';

const isModuleList = (key: unknown): key is ModuleList => MODULE_LISTS.includes(key as ModuleList);

/** A stand-in represents a module while Nest scans, so that the user's classes and objects are never changed. */
class StandIn {
  readonly #token: string;
  readonly #scan: LayoutScan;

  constructor(
    readonly module: Type,
    token: string,
    scan: LayoutScan,
  ) {
    this.#token = token;
    this.#scan = scan;
  }

  get imports(): object[] {
    return this.#scan.importsToScan(this.#token);
  }
}

/**
 * A module that Nest has yet to scan or, if it is lazy, to build. It holds the entry that Nest is given for each of its
 * imports.
 */
interface Pending {
  readonly layout: ModuleLayout;
  readonly entries: readonly object[];
}

/**
 * Makes Nest's scanner read the planned lists instead of the lists in the modules' metadata.
 *
 * The scanner is given a stand-in for each module, and the methods by which it reads a module's lists are wrapped to
 * answer from the layout. Each import keeps the form in which it was written (a promise, a `forwardRef`, or one object
 * in several places), because Nest's order of modules depends on those forms, and that order must be the same as
 * without this library.
 */
export class LayoutScan {
  private readonly pending = new Map<string, Pending>();
  private readonly finished = new Set<string>();
  private readonly identities = new WeakMap<object, ModuleIdentity>();
  private readonly answered = new WeakSet<object>();
  private readonly types = new Set<Type>();
  private readonly views = new Map<string, ModuleViews>();

  /** `onCompile` is called for each module when Nest reaches it, with the definition that its importer used. */
  constructor(
    scanner: Scanner,
    private readonly settlingOrder: SettlingOrder,
    onCompile?: (identity: ModuleIdentity) => void,
  ) {
    const { container } = scanner;
    wrap(container.getModuleCompiler(), 'compile', (compile) => {
      const complete = (compiled: ModuleIdentity, identity: ModuleIdentity): void => {
        if (settlingOrder.hasSlow) void settlingOrder.prolongTurn();
        onCompile?.(identity);
        Object.assign(compiled, this.compiledFormOf(identity));
      };
      const { identities } = this;
      return function (entry) {
        const identity = identities.get(entry as object);
        const compiling = compile.call(this, entry);
        // Nest's own promise is returned unchanged, because one more asynchronous step here would change the order of
        // modules.
        if (identity)
          compiling.then(
            (compiled) => complete(compiled, identity),
            () => undefined,
          );
        return compiling;
      };
    });
    wrap(scanner, 'reflectMetadata', (reflect) => (key, type) => {
      return this.types.has(type) && isModuleList(key) ? [] : reflect.call(scanner, key, type);
    });
    skipEnhancersOfOffMethods(scanner, (module, type) => this.pending.get(module)?.layout.offMethods?.get(type));
    wrap(container, 'getDynamicMetadataByToken', (get) => (token, list) => {
      const module = this.pending.get(token);
      if (!module || !isModuleList(list)) return get.call(container, token, list);
      return list === 'imports' ? module.entries : module.layout[list];
    });
  }

  /** Registers a layout, and returns the entry that Nest has to scan. */
  add({ root, modules }: Layout): object {
    const replay = this.settlingOrder.replay();
    const entries = new Map<object, object>();
    const entryOf = ({ identity, definition, wrappers }: ImportLayout): object => {
      const standFor = (original: object, made: object): object => {
        if (!entries.has(original)) entries.set(original, made);
        this.identities.set(made, identity);
        return entries.get(original) as object;
      };
      return wrappers.reduceRight(
        (inner, wrapper) =>
          standFor(wrapper, isForwardReference(wrapper) ? forwardRef(() => inner) : replay(wrapper, inner)),
        standFor(definition, new StandIn(identity.type, identity.token, this)),
      );
    };
    for (const layout of modules) {
      this.pending.set(layout.identity.token, { layout, entries: layout.imports.map(entryOf) });
      this.types.add(layout.identity.type);
      if (layout.views) this.views.set(layout.identity.token, layout.views);
    }
    return entryOf({ ...root, wrappers: [] });
  }

  isStandIn(entry: unknown): boolean {
    return this.identities.has(entry as object) && !this.answered.has(entry as object);
  }

  viewsOf(token: string): ModuleViews | undefined {
    return this.views.get(token);
  }

  isPending(token: string): boolean {
    return this.pending.has(token);
  }

  /**
   * Makes a lazy module findable under the entry that the user passed. Nest's lazy loader finds a loaded module by
   * compiling that entry, which may be a `when()`.
   */
  answerAs(entry: unknown, identity: ModuleIdentity): void {
    this.identities.set(entry as object, identity);
    this.answered.add(entry as object);
  }

  /** Marks modules as finished, so that they are never scanned again. */
  finish(tokens: Iterable<string>): void {
    for (const token of tokens) if (this.pending.delete(token)) this.finished.add(token);
  }

  /**
   * Checks that the scanned modules hold exactly what was planned, and throws if they do not. If `whole` is given, all
   * modules of that layout must be among them.
   */
  verify(modules: NestModules, whole?: Layout): void {
    const missing = whole?.modules.find(({ identity }) => !modules.has(identity.token));
    if (missing) throw seamMoved(`it did not register ${missing.identity.type.name}`);
    for (const module of modules.values()) {
      const layout = this.pending.get(module.token)?.layout;
      if (layout && !holdsJust(module, layout)) throw seamMoved(`it did not fill ${module.metatype.name} as planned`);
      if (!layout && !this.finished.has(module.token) && module !== module.container.getInternalCoreModuleRef())
        throw seamMoved(`it scanned ${module.metatype.name} without asking for a plan`);
    }
  }

  /**
   * Returns the imports that Nest has to scan. Built modules are left out, since Nest 10 and 11 would fill one again if
   * a lazy module imported it.
   */
  importsToScan(token: string, onlyDynamic = false): object[] {
    const module = this.pending.get(token);
    if (!module) return [];
    return module.entries.filter((_, index) => {
      const { identity, dynamic } = module.layout.imports[index] as ImportLayout;
      return (dynamic || !onlyDynamic) && this.pending.has(identity.token);
    });
  }

  /**
   * Returns the form of a module that Nest's compiler is given. Nest registers the imports of a dynamic module's object
   * before those of its class, so the two lists are kept apart.
   */
  private compiledFormOf({ token, type }: ModuleIdentity): ModuleIdentity {
    const { identity, global } = this.pending.get(token)?.layout ?? {};
    const isStatic = !identity?.dynamicMetadata && (!global || isGlobalModule(type));
    if (!identity || isStatic) return { token, type: identity?.type ?? type, dynamicMetadata: undefined };
    const imports = this.importsToScan(token, true);
    const hasImports = imports.length > 0 || identity.dynamicMetadata?.imports;
    return {
      token,
      type: identity.type,
      dynamicMetadata: { global, imports: hasImports ? (imports as Type[]) : undefined },
    };
  }
}

function holdsJust(module: NestModule, { providers, controllers }: ModuleLayout): boolean {
  let listed = 0;
  for (const token of module.providers.keys()) if (token !== module.metatype && !isCoreToken(token)) listed++;
  return (
    listed <= providers.length &&
    module.controllers.size <= controllers.length &&
    providers.map(tokenOf).every((token) => module.providers.has(token) || isGlobalEnhancerToken(token)) &&
    controllers.every((controller) => module.controllers.has(controller))
  );
}

/** Applies a test's overrides to modules that were just scanned. */
export function applyOverrides(overrides: readonly Override[], container: Container, within?: NestModules): void {
  for (const { token, provider, isProvider, module } of overrides) {
    const hosts = module === undefined ? (within?.values() ?? [container]) : [container.getModules().get(module)];
    for (const host of hosts) host?.replace(token, { ...provider, isProvider });
  }
}
