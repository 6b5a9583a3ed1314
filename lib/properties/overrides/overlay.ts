import type { ConfigService } from '@nestjs/config';
import { canonical, lettersOf, pathOf, segmentsOf } from '../names/property-names.js';
import { indexInList, isVariableOf, restOfVariable } from '../names/variable-names.js';
import { convert } from '../values/conversion.js';
import { copyOf, isRecord, textOf } from '../values/values.js';
import type { Get } from '../watch-reads.js';

interface Given {
  readonly name: string;
  readonly path: readonly string[];
  readonly forms: readonly string[];
  readonly letters: string;
  readonly value: unknown;
}

/** `{ a: { b: 1 } }` as the property `a.b`. */
export function flattened(name: string, value: unknown): [name: string, value: unknown][] {
  if (!isRecord(value) || Object.keys(value).length === 0) return [[name, value]];
  return Object.entries(value).flatMap(([key, child]) => flattened(`${name}.${key}`, child));
}

/** The value is copied, since an application may change it and the next one must not see that. */
function givenOf([name, value]: [string, unknown]): Given {
  const path = segmentsOf(name);
  return { name, path, forms: path.map(canonical), letters: lettersOf(name), value: copyOf(value) };
}

function keyIn(node: unknown, segment: string): string | undefined {
  if (typeof node !== 'object' || node === null) return undefined;
  return Object.hasOwn(node, segment)
    ? segment
    : Object.keys(node).find((key) => canonical(key) === canonical(segment));
}

function getIn(node: unknown, [segment, ...rest]: readonly string[]): unknown {
  if (segment === undefined) return node;
  const key = keyIn(node, segment);
  return key === undefined ? undefined : getIn(Reflect.get(node as object, key), rest);
}

/** Text that replaces a boolean or a number becomes one, as the application's loader would have made it. */
export function inPlaceOf(old: unknown, given: unknown): unknown {
  const converted =
    typeof old === 'boolean' || typeof old === 'number'
      ? convert(given, typeof old === 'boolean' ? 'boolean' : 'number')
      : undefined;
  return converted !== undefined && textOf(converted) === given ? converted : given;
}

/** A copy of `node` with one value changed. */
function setIn(node: unknown, [segment, ...rest]: readonly string[], value: unknown): unknown {
  if (segment === undefined) return inPlaceOf(node, value);
  const key = keyIn(node, segment) ?? segment;
  const child = setIn(getIn(node, [key]), rest, value);
  const isList = Array.isArray(node) || (typeof node !== 'object' && /^\d+$/.test(key));
  if (isList && /^\d+$/.test(key))
    return Object.assign(Array.isArray(node) ? [...(node as unknown[])] : [], { [key]: child });
  // A key with dots may spell the same path, and would still be found where the value is being unset.
  const path = [segment, ...rest].map(canonical);
  const isShadowed = (other: string): boolean => other !== key && path.every((part, at) => part === pathOf(other)[at]);
  const others = Object.entries(typeof node === 'object' ? (node ?? {}) : {}).filter(([other]) => !isShadowed(other));
  return { ...Object.fromEntries(others), [key]: child };
}

/** Properties that win over a configuration in every spelling. One whose value is `undefined` is unset. */
export class Overlay {
  private readonly given: Given[];

  constructor(properties: Iterable<readonly [name: string, value: unknown]>) {
    this.given = [...properties].flatMap(([name, value]) => flattened(name, value)).map(givenOf);
  }

  get isEmpty(): boolean {
    return this.given.length === 0;
  }

  get tree(): object {
    return this.given.reduce<unknown>((tree, { path, value }) => setIn(tree, path, value), {}) as object;
  }

  /** What is at `key`, given that the configuration has `value` there. */
  apply(key: string, value: unknown): unknown {
    if (this.isEmpty) return value;
    const path = segmentsOf(key);
    const forms = path.map(canonical);
    const letters = lettersOf(key);
    return this.given.reduce(
      (current, given) => {
        if (forms.every((form, index) => form === (given.forms[index] ?? form))) {
          const below = given.path.slice(path.length);
          return below.length > 0
            ? setIn(current, below, given.value)
            : inPlaceOf(current, getIn(given.value, path.slice(given.path.length)));
        }
        if (!letters.startsWith(given.letters)) return current;
        if (isVariableOf(key, given.name) || (given.path.length === 1 && isVariableOf(given.name, key)))
          return inPlaceOf(current, given.value);
        const replacesList = given.value === undefined || Array.isArray(given.value);
        return replacesList && indexInList(key, given.name) !== undefined ? undefined : current;
      },
      this.withVariablesBelow(key, value),
    );
  }

  /** `POOL_SIZE` also changes the `size` in the object at `pool`. */
  private withVariablesBelow(key: string, value: unknown): unknown {
    if (!isRecord(value) && !Array.isArray(value)) return value;
    if (!this.given.some(({ name }) => restOfVariable(name, key))) return value;
    const entries = Object.entries(value).map(([child, held]) => [child, this.apply(`${key}.${child}`, held)] as const);
    return Array.isArray(value) ? entries.map(([, held]) => held) : Object.fromEntries(entries);
  }
}

/**
 * A `ConfigService` whose `get` goes through `adjust`. With `inPlace`, for an instance that nobody else has,
 * the instance itself is changed, which keeps a subclass's private fields working.
 */
export function adjustConfig(
  config: ConfigService,
  adjust: (key: string, value: unknown) => unknown,
  inPlace = false,
): ConfigService {
  const original = (config.get as Get).bind(config);
  const get: Get = (key, ...rest) => {
    const value = adjust(String(key), original(key, ...rest));
    const isOptions = isRecord(rest[0]) && rest.length === 1 && Object.keys(rest[0]).join() === 'infer';
    return value === undefined && !isOptions ? rest[0] : value;
  };
  const layer = (parent: object): object =>
    Object.create(parent, { get: { value: get, writable: true, configurable: true } }) as object;
  if (inPlace && !Object.hasOwn(config, 'get'))
    return Object.setPrototypeOf(config, layer(Object.getPrototypeOf(config) as object)) as ConfigService;
  return Object.create(layer(config)) as ConfigService;
}
