import { types } from 'node:util';
import { isRecord } from '../../collections.js';
import { isLibraryMetadata, metadataOf } from '../metadata/metadata.js';
import type { MethodKey } from '../methods/forwarder.js';

type Container = Record<PropertyKey, unknown> | Map<unknown, unknown> | Set<unknown>;

const isContainer = (value: unknown): value is Container =>
  Array.isArray(value) || isRecord(value) || types.isMap(value) || types.isSet(value);

/** Returns the entries of a container. A getter is not called, and has no entry. */
function entriesOf(container: Container): [unknown, unknown][] {
  if (types.isMap(container) || types.isSet(container)) return [...container.entries()];
  return Reflect.ownKeys(container).flatMap((key): [unknown, unknown][] => {
    const descriptor = Object.getOwnPropertyDescriptor(container, key) as PropertyDescriptor;
    return 'value' in descriptor ? [[key, descriptor.value]] : [];
  });
}

function shallowCopyOf(container: Container): Container {
  if (types.isMap(container)) return new Map(container);
  if (types.isSet(container)) return new Set(container);
  if (Array.isArray(container)) return [...container] as unknown as Container;
  const copy = Object.create(Object.getPrototypeOf(container) as object | null) as Container;
  for (const key of Reflect.ownKeys(container)) {
    const descriptor = Object.getOwnPropertyDescriptor(container, key) as PropertyDescriptor;
    Object.defineProperty(copy, key, {
      ...descriptor,
      configurable: true,
      ...('value' in descriptor && { writable: true }),
    });
  }
  return copy;
}

/** Replaces the values in a container. The items of a set are its keys too, and so stay as they are. */
function replaceValues(container: Container, replace: (value: unknown) => unknown): void {
  if (types.isSet(container)) return;
  for (const [key, value] of entriesOf(container)) {
    const replaced = replace(value);
    if (Object.is(replaced, value)) continue;
    if (types.isMap(container)) container.set(key, replaced);
    else Reflect.set(container, key as PropertyKey, replaced);
  }
}

function haveSameEntries(a: Container, b: Container): boolean {
  const [own, others] = [entriesOf(a).flat(), entriesOf(b).flat()];
  return own.length === others.length && own.every((each, index) => Object.is(each, others[index]));
}

/** A class, a prototype or a function, or one member of it, with its metadata before any decorator ran. */
interface Place {
  readonly target: object;
  readonly member: MethodKey | undefined;
  readonly before: ReadonlyMap<unknown, unknown>;
  readonly ownKeys: readonly unknown[];
}

/**
 * Lets decorators work on metadata that a view shares with the user's class. Some decorators change an array or an object
 * in place, so they are given deep copies. Afterwards every copy that has not changed is replaced by its original again,
 * because the identity of a value may matter, as that of a guard which is an object literal does.
 */
export class MetadataDraft {
  private readonly places: Place[] = [];
  private readonly originals = new Map<unknown, Container>();
  private readonly settled = new Map<unknown, unknown>();

  /** Gives a target copies of all its metadata, including the metadata that it inherits. */
  open(target: object, member?: MethodKey): void {
    const before = metadataOf(target, member);
    this.places.push({ target, member, before, ownKeys: Reflect.getOwnMetadataKeys(target, member as string) });
    const copies = new Map<unknown, Container>();
    for (const [key, value] of before)
      Reflect.defineMetadata(key, this.copyOf(value, copies), target, member as string);
  }

  /** Takes in a function that has got its metadata from a decorator's wrapper, and that stands for `method`. */
  adopt(target: object, method: object): void {
    this.places.push({
      target,
      member: undefined,
      before: metadataOf(method),
      ownKeys: Reflect.getOwnMetadataKeys(target),
    });
  }

  /** Puts the unchanged originals back. Returns the metadata keys under which a decorator has changed anything. */
  close(): Set<unknown> {
    const changed = new Set<unknown>();
    for (const { target, member, before, ownKeys } of this.places) {
      for (const key of Reflect.getOwnMetadataKeys(target, member as string)) {
        if (isLibraryMetadata(key) && ownKeys.includes(key)) continue;
        const value = this.settle(Reflect.getOwnMetadata(key, target, member as string));
        const isSame = before.has(key) && Object.is(value, before.get(key));
        if (!isSame) changed.add(key);
        if (isSame && !ownKeys.includes(key)) Reflect.deleteMetadata(key, target, member as string);
        else Reflect.defineMetadata(key, value, target, member as string);
      }
    }
    return changed;
  }

  private copyOf(value: unknown, copies: Map<unknown, Container>): unknown {
    if (!isContainer(value) || copies.has(value)) return copies.get(value) ?? value;
    const copy = shallowCopyOf(value);
    copies.set(value, copy);
    this.originals.set(copy, value);
    replaceValues(copy, (child) => this.copyOf(child, copies));
    return copy;
  }

  private settle(value: unknown): unknown {
    if (!isContainer(value) || this.settled.has(value)) return this.settled.get(value) ?? value;
    const original = this.originals.get(value);
    // A container that contains itself is assumed to be unchanged until its entries have been compared.
    this.settled.set(value, original ?? value);
    replaceValues(value, (child) => this.settle(child));
    this.settled.set(value, original && haveSameEntries(value, original) ? original : value);
    return this.settled.get(value);
  }
}
