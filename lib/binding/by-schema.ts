import { convert, typeOfValue, VALUE_TYPES } from '../environment/conversion.js';
import { canonical } from '../environment/property-names.js';
import { redact } from '../environment/redaction.js';
import { booleanOf, isRecord, textOf } from '../environment/values.js';
import { hasFields, type Fields } from './by-defaults.js';
import type { PropertyTree } from './property-tree.js';
import { unsetProblem } from './value.js';

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

interface Result {
  readonly value?: unknown;
  readonly issues?: readonly Issue[];
}

/** A validator that follows https://standardschema.dev, as Zod and Valibot do. */
export interface StandardSchema {
  readonly '~standard': { readonly validate: (value: unknown) => Result | Promise<Result> };
}

/** One property, and the forms in which it can be offered: text may stand for a number, a boolean or a list. */
interface Slot {
  readonly raw: unknown;
  readonly forms: readonly (() => unknown)[];
  tried: number;
  readonly issues: Issue[];
  givenUp?: boolean;
}

/** Zod and Valibot mark an issue that only says the type is wrong. */
const isTypeMismatch = (issue: Issue): boolean =>
  Reflect.get(issue, 'code') === 'invalid_type' || Reflect.get(issue, 'kind') === 'schema';

/**
 * A Standard Schema does not tell its shape. So it is given an object that looks up whatever
 * is read from it, and each property that it rejects is offered again in its next form.
 */
export class SchemaBinder {
  readonly problems: string[] = [];
  private readonly slots = new Map<string, Slot>();

  constructor(
    private readonly tree: PropertyTree,
    private readonly prefix: string,
  ) {}

  wasRead(key: string): boolean {
    return this.slots.has(`${this.prefix}.${key}`);
  }

  async bind(schema: StandardSchema, defaults: Fields): Promise<unknown> {
    // A first pass lets each field claim its own variable, before any looks for variables below it.
    await schema['~standard'].validate(this.objectAt(this.prefix, defaults));
    this.slots.clear();
    for (;;) {
      const { value, issues } = await schema['~standard'].validate(this.objectAt(this.prefix, defaults));
      const rejected = new Map(
        (issues ?? this.misreadings(value)).toReversed().map((issue) => [this.pathOf(issue), issue]),
      );
      if (rejected.size === 0) return plain(value);
      const retried = [...rejected].filter(([path, issue]) => this.advance(path, issue));
      if (retried.length > 0) continue;
      this.problems.push(...[...rejected].reverse().map(([path, issue]) => this.describe(path, issue)));
      return undefined;
    }
  }

  private pathOf({ path = [] }: Issue): string {
    return [this.prefix, ...path.map((step) => String(typeof step === 'object' ? step.key : step))].join('.');
  }

  private advance(path: string, issue: Issue): boolean {
    const slot = this.slots.get(path);
    if (!slot || slot.givenUp) return false;
    slot.issues.push(issue);
    slot.givenUp = slot.tried === slot.forms.length - 1;
    slot.tried = slot.givenUp ? 0 : slot.tried + 1;
    return true;
  }

  /** A schema that coerces takes the text "false" for true, and one with a fallback drops text without a word. */
  private misreadings(output: unknown): Issue[] {
    return [...this.slots].flatMap(([path, { raw, tried, givenUp }]) => {
      const steps = path.slice(this.prefix.length + 1).split('.');
      const value = steps.reduce((node, step) => (node as Fields | undefined)?.[step], output);
      if (value === true && booleanOf(raw) === false)
        return [{ message: 'the schema reads a false value as true', path: steps }];
      const isUntouched = tried === 0 && !givenUp;
      if (raw === undefined && !givenUp && value === '[object Object]')
        return [{ message: 'it is not set', path: steps, kind: 'schema' }];
      if (isUntouched && value === raw && (raw === 'true' || raw === 'false'))
        return [{ message: 'it may be a boolean', path: steps, kind: 'schema' }];
      const type = typeof raw === 'string' && isUntouched ? typeOfValue(value) : undefined;
      const meant = type === 'number' || type === 'boolean' ? convert(raw, type) : undefined;
      return meant === undefined || meant === value
        ? []
        : [{ message: 'the schema ignores its value', path: steps, kind: 'schema' }];
    });
  }

  private describe(path: string, last: Issue): string {
    const slot = this.slots.get(path);
    if (slot && slot.raw === undefined && !this.tree.hasChildren(path) && isTypeMismatch(last)) {
      return `"${path}" ${unsetProblem(path, this.tree.environment)}`;
    }
    const issue = slot?.issues.find((each) => !isTypeMismatch(each)) ?? last;
    // A message may quote any field. A short value of another one would only garble it.
    const values = [...this.slots.values()].flatMap((each) =>
      !slot || each === slot || (textOf(each.raw)?.length ?? 0) > 3 ? [each.raw] : [],
    );
    return `"${path}": ${redact(issue.message, [...values, Reflect.get(issue, 'input')])}`;
  }

  private valueAt(path: string, initial: unknown, raw = this.tree.value(path)): unknown {
    const slot = this.slots.get(path) ?? { raw, forms: this.formsOf(path, initial, raw), tried: 0, issues: [] };
    this.slots.set(path, slot);
    return slot.forms[slot.tried]?.();
  }

  private formsOf(path: string, initial: unknown, raw: unknown): (() => unknown)[] {
    const object = (): unknown => this.objectAt(path, hasFields(initial) ? initial : {});
    const listOf = (items: unknown[]) => (): unknown =>
      items.map((item, index) => this.valueAt(`${path}.${index}`, undefined, item));
    const length = this.tree.length(path);
    const indexed = listOf(
      Array.from({ length }, (_, index): unknown => (Array.isArray(raw) ? raw[index] : undefined)),
    );
    if (Array.isArray(raw)) return [indexed];
    if (hasFields(raw)) return [object];
    if (raw === undefined) {
      if (length > 0) return [indexed, object];
      return this.tree.hasChildren(path) || hasFields(initial) ? [object, () => initial] : [() => initial, object];
    }
    const preferred = typeOfValue(initial);
    const converted = [preferred && convert(raw, preferred), raw, ...VALUE_TYPES.map((type) => convert(raw, type))];
    return [...new Set(converted)].flatMap((form) =>
      form === undefined ? [] : Array.isArray(form) ? listOf(form) : () => form,
    );
  }

  private objectAt(path: string, defaults: Fields): Fields {
    const read = new Set<string>();
    this.tree.value(path);
    const isField = (key: string | symbol): key is string =>
      typeof key === 'string' && key !== 'then' && !(key in Object.prototype);
    const get = (key: string): unknown => {
      read.add(key);
      return this.valueAt(`${path}.${key}`, defaults[key]);
    };
    const keys = (): string[] => {
      const known = [...read].filter((key) => get(key) !== undefined);
      const children = this.tree
        .children(path)
        .filter((key) => ![...read].some((other) => canonical(other) === canonical(key)));
      return [...new Set([...known, ...children])];
    };
    return new Proxy<Fields>(
      {},
      {
        get: (target, key): unknown => (isField(key) ? get(key) : Reflect.get(target, key)),
        has: (target, key) => (isField(key) ? get(key) !== undefined : key in target),
        ownKeys: keys,
        getOwnPropertyDescriptor: (_, key) => {
          const value = isField(key) ? get(key) : undefined;
          return value === undefined ? undefined : { value, enumerable: true, configurable: true, writable: true };
        },
      },
    );
  }
}

/** A schema may pass parts of its input through, and those must not stay live. */
function plain(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(plain);
  return isRecord(value) ? Object.fromEntries(Object.entries(value).map(([key, child]) => [key, plain(child)])) : value;
}
