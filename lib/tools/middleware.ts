import type { MiddlewareConsumer, Type } from '@nestjs/common';
import { userCodeFailure } from '../diagnostics/errors/failures.js';
import { messageOf } from '../errors.js';
import type { Member, ModuleNode } from '../graph/graph.js';
import { enhancerMember } from '../graph/members.js';
import { dependenciesOf } from '../nest/metadata/injections.js';
import type { Plan } from '../plan/plan.js';
import { spells } from '../properties/names/variable-names.js';
import type { EnvironmentOverrides } from '../properties/overrides/environment-overrides.js';
import { ReadLog } from '../properties/read-log.js';
import { redact } from '../properties/values/redaction.js';

// Nest learns of middleware only when an HTTP application starts, by calling configure() on each module. The tools make
// that call themselves, with a consumer that only records and without the module's dependencies.

/** The middleware of one module class. */
interface Recording {
  readonly middleware: Type[];
  /** The variables that the module's own code has read from `process.env`. */
  readonly variables: string[];
  /** The reason why the list may be incomplete. It ends the sentence "Its configure() …". */
  gap?: string;
  failure?: { readonly error: unknown };
}

/** A configure() that waits for a connection which never comes must not hold up the tool. */
const TIME_LIMIT_MILLISECONDS = 5000;

/** Nest constructs a middleware that is a class. A function has no dependencies. */
const isMiddlewareClass = (middleware: unknown): middleware is Type =>
  typeof middleware === 'function' &&
  (String(middleware).startsWith('class') ||
    typeof (middleware.prototype as { use?: unknown } | undefined)?.use === 'function');

/** The forms in which compilers write an instance field named `configure`. Binding the method does not count as one. */
const CONFIGURE_FIELD = [
  /(?<![\w$#.]|\b(?:static|const|let|var)\s+)configure\s*=(?![=>])/,
  /\bthis\.configure\s*=(?!=|\s*this\.configure\b)/,
  /\(this,\s*["']configure["']\s*,/,
];

/** Returns the source of a class and of its base classes. */
const sourceOf = (type: unknown): string =>
  typeof type === 'function'
    ? `${Function.prototype.toString.call(type)}\n${sourceOf(Object.getPrototypeOf(type))}`
    : '';

/** A field exists only on an instance, so it has to be found in the source. */
function hasConfigureField(type: Type): boolean {
  const source = sourceOf(type);
  return source.includes('configure') && CONFIGURE_FIELD.some((form) => form.test(source));
}

/** Whether a module has a configure(), as a method or as an instance field. */
export const hasConfigure = (type: Type): boolean => 'configure' in type.prototype || hasConfigureField(type);

const injectsNothing = (type: Type): boolean => dependenciesOf(type).length + type.length === 0;

/** Wraps an object so that asking it for a member which it lacks ends the recording. */
function guarded<T extends object>(target: T, recording: Recording, gap: (key: string) => string): T {
  return new Proxy(target, {
    get(_, key, receiver): unknown {
      if (key in target || typeof key === 'symbol' || key === 'then') return Reflect.get(target, key, receiver);
      throw new Error((recording.gap ??= gap(key)));
    },
  });
}

function consumerFor(recording: Recording): MiddlewareConsumer {
  const gap = (key: string): string => `uses ${key} of the consumer, which exists only in a running application`;
  const apply = (...given: unknown[]): object => {
    const forRoutes = (): MiddlewareConsumer => {
      // Whatever is applied after a gap may depend on an error that the code has caught.
      if (!recording.gap) recording.middleware.push(...given.flat().filter(isMiddlewareClass));
      return consumer;
    };
    const routes: object = guarded({ exclude: () => routes, forRoutes }, recording, gap);
    return routes;
  };
  const consumer = guarded({ apply }, recording, gap) as MiddlewareConsumer;
  return consumer;
}

/** Calls configure(). Unless `isConstructed` is set, it is called on an object that has only the methods of the module. */
async function record(
  type: Type,
  isConstructed: boolean,
  overrides: EnvironmentOverrides | undefined,
): Promise<Recording> {
  const recording: Recording = { middleware: [], variables: [] };
  const needsMore = "needs the module's dependencies, and no provider is built";
  const log = new ReadLog();
  const call = async (): Promise<void> => {
    const module = (
      isConstructed ? new type() : guarded(Object.create(type.prototype as object), recording, () => needsMore)
    ) as {
      configure?(consumer: MiddlewareConsumer): unknown;
    };
    // The source may only have seemed to declare the field.
    await module.configure?.(consumerFor(recording));
  };
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<void>((resolve) => {
    const gap = `did not finish within ${TIME_LIMIT_MILLISECONDS / 1000} seconds`;
    timer = setTimeout(() => resolve(void (recording.gap ??= gap)), TIME_LIMIT_MILLISECONDS);
  });
  try {
    await Promise.race([overrides ? overrides.runUserCode(log, call) : call(), timeout]);
  } catch (error) {
    // No trap sees a private field, and reading one of such an object throws a TypeError.
    if (!isConstructed && /private|#/i.test(messageOf(error))) recording.gap ??= needsMore;
    if (!recording.gap) recording.failure = { error };
  } finally {
    clearTimeout(timer);
  }
  // The packages that the module calls read variables of their own, which say nothing about what is applied.
  const words = new Set(sourceOf(type).split(/\W+/));
  recording.variables.push(
    ...new Set(log.reads.map(({ name }) => name).filter((name) => name !== '' && words.has(name))),
  );
  // A module that injects nothing has only asked for a field of its own, which constructing it gives.
  const canBeConstructed = !isConstructed && recording.gap === needsMore && injectsNothing(type);
  return canBeConstructed ? record(type, true, overrides) : recording;
}

/** Records one module. A configure() that is an instance field can be called only if the module is constructed. */
async function recordModule(type: Type, overrides: EnvironmentOverrides | undefined): Promise<Recording> {
  const isField = hasConfigureField(type);
  if (!isField || injectsNothing(type)) return record(type, isField, overrides);
  return {
    middleware: [],
    variables: [],
    gap: 'is an instance field of a module that has dependencies, and no provider is built',
  };
}

/** Records the middleware of the modules that are on, and adds it to their graph. Each configure() is called only once. */
export class MiddlewareRecorder {
  private readonly recordings = new Map<Type, Recording>();
  private readonly added = new WeakSet<ModuleNode>();

  constructor(private readonly overrides: EnvironmentOverrides | undefined) {}

  /** Returns whether the graph has changed, so that the plan has to be made again. */
  readonly addTo = async (plan: Plan): Promise<boolean> => {
    const isNew = (module: ModuleNode): boolean => !this.added.has(module) && hasConfigure(module.type);
    const modules = plan.newModules().filter(isNew);
    for (const module of modules) {
      this.added.add(module);
      const recording = this.recordings.get(module.type) ?? (await recordModule(module.type, this.overrides));
      this.recordings.set(module.type, recording);
      try {
        for (const type of new Set(recording.middleware)) module.members.push(enhancerMember(type, module) as Member);
      } catch (error) {
        module.failure ??= { error };
      }
      if (recording.failure)
        module.failure ??= {
          error: userCodeFailure(`${module.name}.configure()`, recording.failure.error, (text) => redact(text, [])),
        };
    }
    return modules.length > 0;
  };

  /** Names the modules whose middleware was not recorded in full. */
  get gaps(): string[] {
    return [...this.recordings].flatMap(([{ name }, { gap }]) =>
      gap ? `The middleware of ${name} is not checked in full, because its configure() ${gap}` : [],
    );
  }

  /** Names the variables that decide which middleware is applied, and that the caller has not fixed. */
  unvariedVariables(fixed: readonly string[]): string[] {
    return [...this.recordings].flatMap(([{ name }, { variables }]) =>
      variables
        .filter((variable) => !fixed.some((key) => spells(variable, key)))
        .map(
          (variable) =>
            `${name}.configure() reads the variable ${variable}, and is called only with its configured value`,
        ),
    );
  }
}
