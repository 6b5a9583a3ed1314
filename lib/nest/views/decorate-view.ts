import type { Type } from '@nestjs/common';
import { DeclarationError } from '../../errors.js';
import { enhancersOf } from '../metadata/enhancers.js';
import { imitate, methodsOf, type Method, type MethodKey } from '../methods/forwarder.js';
import { DecorationError, type Decoration, type DecorationPoint } from './decoration.js';
import { laterWrites, watchLaterWrites } from './decorator-order.js';
import { MetadataDraft } from './metadata-draft.js';
import { refuseWiringChanges, setsScope, watchGraphqlField } from './wiring-changes.js';

type AnyDecorator = (target: object, key?: MethodKey, descriptor?: PropertyDescriptor) => unknown;

/** A copy of a method that decorators may change. It only calls `next`. */
interface MethodCopy {
  readonly method: Method;
  next: () => Method;
}

const asMethod = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });

const notADecorator = (): DeclarationError =>
  new DeclarationError(
    'it returned a function that makes a decorator, and not a decorator. Call that function, as in Cron(expression).',
  );

/**
 * Refuses a method whose hand-written wrapper reads metadata when it is called. The wrapper holds the function of the user's
 * class, which does not get the configured metadata, so a wrapper that checks a role would find none and let the call pass.
 */
function refuseReaderAbove(declared: Method): void {
  if (!/\bget(Own)?Metadata\(/.test(String(declared))) return;
  throw new DeclarationError(
    'a decorator above it wraps the method and reads metadata when it is called, and would not find the configured metadata. ' +
      'Return that decorator from the function too, at the start of the list.',
  );
}

/** Applies the decorators of `@Configured` to the view of one class. */
class ViewDecorator {
  /** The class that the decorators have left, which is the view unless one of them has returned another. */
  type: Type;
  /** Whether a decorator was given the class, or has asked its target for it, and so may have recorded something there. */
  changesClass = false;
  private readonly prototype: object;
  private readonly copies = new Map<Method, MethodCopy>();
  private draft = new MetadataDraft();

  constructor(
    private readonly original: Type,
    private readonly view: Type,
    private readonly base: object,
  ) {
    this.type = view;
    this.prototype = view.prototype as object;
  }

  apply(decoration: Decoration): void {
    const { original, view, prototype } = this;
    const { method } = decoration.point;
    const enhancers = enhancersOf(this.type);
    this.draft = new MetadataDraft();
    for (const member of [undefined, ...methodsOf(prototype).keys()])
      for (const target of [this.type, this.type.prototype as object]) this.draft.open(target, member);

    Object.defineProperty(prototype, 'constructor', {
      get: () => ((this.changesClass = true), view),
      configurable: true,
    });
    // `@Inject` on a class writes to the class's own `constructor`, which would be `Function` for the whole process.
    Object.defineProperty(view, 'constructor', asMethod(view));
    if (method) this.decorateMethod(decoration, method);
    else this.decorateClass(decoration);
    Reflect.deleteProperty(view, 'constructor');
    const { changesClass } = this;
    Object.defineProperty(prototype, 'constructor', asMethod(changesClass ? view : original));

    refuseWiringChanges({ original, decorated: this.type, enhancers, changedKeys: this.draft.close(), changesClass });
  }

  private decorateClass({ point, decorators }: Decoration): void {
    const { original } = this;
    this.changesClass = true;
    // A class decorator may go through the methods and decorate each, as those of Swagger do.
    for (const [key, method] of methodsOf(this.prototype)) this.show(key, this.copyFor(key, method));

    const isWrittenBySubclass = (key: unknown): boolean => {
      for (let type = original; type.prototype instanceof point.owner; type = Object.getPrototypeOf(type) as Type)
        if (Reflect.hasOwnMetadata(key, type)) return true;
      return false;
    };
    const finish = watchLaterWrites(this.type, laterWrites(point.metadataBefore, original, isWrittenBySubclass));
    for (const decorate of (decorators as AnyDecorator[]).toReversed()) {
      const result = (decorate(this.type) || this.type) as Type;
      if (result === this.type) continue;
      if (typeof result !== 'function' || !(result.prototype instanceof original)) throw notADecorator();
      this.type = result;
    }
    // A scope is refused even if a decorator above would have replaced it, since its author expects it to count.
    finish(this.type, (key, value) => !setsScope(key, value));
  }

  private decorateMethod(
    { point, decorators }: Decoration,
    { key, inner, wrapperKey }: NonNullable<DecorationPoint['method']>,
  ): void {
    const declared = (point.owner.prototype as Record<MethodKey, Method>)[key] as Method;
    // A method that a subclass overrides is reached only through `super`, so its copy is shown to no explorer.
    const isOverridden = (this.original.prototype as Record<MethodKey, Method>)[key] !== declared;
    let copy = this.copyFor(key, isOverridden ? declared : (Reflect.get(this.prototype, key) as Method));
    if (!isOverridden) this.show(key, copy);

    const finish = watchLaterWrites(copy.method, laterWrites(point.metadataBefore, declared));
    let descriptor = asMethod(copy.method);
    for (const decorate of (decorators as AnyDecorator[]).toReversed()) {
      const checkTrace = watchGraphqlField(descriptor);
      const result = decorate(this.prototype, key, descriptor);
      if (typeof result === 'function') throw notADecorator();
      if (typeof result === 'object' && result !== null && ('value' in result || 'get' in result))
        descriptor = result as PropertyDescriptor;
      checkTrace(descriptor);
    }

    if (descriptor.value !== copy.method) {
      // The wrapper goes to the place of the @Configured, and the copy that it wraps now stands for what is below that.
      Object.defineProperty(this.base, wrapperKey, descriptor);
      copy.next = () => inner;
      this.copies.delete(copy.method);
      copy = this.newCopy(key, typeof descriptor.value === 'function' ? (descriptor.value as Method) : copy.method);
      this.draft.adopt(copy.method, declared);
      if (!isOverridden) this.show(key, copy);
    }
    finish(copy.method);
    refuseReaderAbove(declared);
  }

  /** Returns a copy of a method with metadata that is safe to change. A function that is a copy already is reused. */
  private copyFor(key: MethodKey, method: Method): MethodCopy {
    const copy = this.copies.get(method) ?? this.newCopy(key, method);
    // An earlier class decorator may have put a function of its own on the view, which must go on being called.
    if (!this.copies.has(method) && method !== copy.next() && Reflect.get(this.prototype, key) === method)
      copy.next = () => method;
    this.draft.open(copy.method);
    return copy;
  }

  private newCopy(key: MethodKey, model: Method): MethodCopy {
    const copy: MethodCopy = {
      method: imitate(model, function (...args) {
        return copy.next().apply(this, args);
      }),
      // The method is looked up for each call, so that a spy on the user's class is called too.
      next: () => (this.original.prototype as Record<MethodKey, Method>)[key] as Method,
    };
    this.copies.set(copy.method, copy);
    return copy;
  }

  /** Puts a copy where the method is, so that the view has the same own methods as the class, in the same order. */
  private show(key: MethodKey, { method }: MethodCopy): void {
    Object.defineProperty(Object.hasOwn(this.prototype, key) ? this.prototype : this.base, key, asMethod(method));
  }
}

/** Applies decorations to a view in order. Throws a {@link DecorationError} for the first one that fails. */
export function decorateView(
  original: Type,
  view: Type,
  base: object,
  decorations: readonly Decoration[],
): { type: Type; changesClass: boolean } {
  const decorator = new ViewDecorator(original, view, base);
  for (const decoration of decorations) {
    try {
      decorator.apply(decoration);
    } catch (error) {
      throw new DecorationError(decoration.point, error);
    }
  }
  return decorator;
}
