import { isRecord } from '../../collections.js';
import { ConfigurationError } from '../../errors.js';
import { camelCase, pathKey, segmentsOf } from '../names/property-names.js';
import { conversionProblem, convert, typeOfValue, type ValueType } from '../values/conversion.js';
import { booleanOf, isBlank, isSet } from '../values/values.js';
import type { ConstrainedField, Constraints } from './constraints.js';
import { fieldsOf, hasFields, type FieldProblem, type Fields } from './fields.js';
import { mayHideFields } from './hidden-fields.js';
import type { PropertyTree } from './property-tree.js';
import { MAX_SCHEMA_DEPTH } from './schema.js';
import { unsetProblem } from './value.js';

/**
 * Whether text needs a declared type. Without one, "false" would arrive as truthy text and "8080" could not be used as
 * a number.
 */
const isAmbiguous = (value: unknown): boolean =>
  typeof value === 'string' && (booleanOf(value) ?? convert(value, 'number')) !== undefined;
const AMBIGUOUS = 'could be text, a number or a boolean: give its field a default of the right type, or use a schema';

/** A value of each type, which stands in for the default of a field that shows its type only by its decorators. */
const SAMPLES: Partial<Record<ValueType, unknown>> = { string: '', number: 0, boolean: false };

function raise(message: string): never {
  throw new ConfigurationError(message);
}

/**
 * Binds properties to fields, and infers each field's type from its initial value. Each error is added to `problems`.
 */
export class DefaultsBinder {
  readonly problems: FieldProblem[] = [];

  constructor(
    private readonly tree: PropertyTree,
    private readonly constraints?: Constraints,
  ) {}

  /** The fields of an instance. A constraint shows a field even if the compiler has removed it. */
  fieldsOf(target: Fields): string[] {
    const constrained = [...(this.constraints?.fieldsOf(target).keys() ?? [])];
    return [...fieldsOf(target), ...constrained.filter((key) => !(key in target))];
  }

  bindFields(target: Fields, prefix: string, keys: readonly string[]): void {
    const fields = keys.filter((key) => typeof target[key] !== 'function');
    // Each field claims its own variable first, before any field looks for the variables below it.
    for (const path of [prefix, ...fields.map((key) => `${prefix}.${key}`)]) this.tree.value(path);
    for (const key of fields) {
      const [path, constrained] = [`${prefix}.${key}`, this.constraints?.fieldsOf(target).get(key)];
      target[key] = constrained ? this.bindConstrained(path, target[key], constrained) : this.bind(path, target[key]);
    }
  }

  /** Binds the fields of a class's instance, and guesses the fields that the compile target has removed. */
  bindInstance(target: Fields, prefix: string): void {
    this.bindFields(target, prefix, this.fieldsOf(target));
    for (const key of mayHideFields(target.constructor) ? this.otherKeys(target, prefix) : []) {
      const path = `${prefix}.${key}`;
      const value = this.tree.value(path);
      if (camelCase(key) in target) continue;
      if (this.tree.typeOf(path)) target[camelCase(key)] = this.bind(path, null);
      else if (!isAmbiguous(value)) target[camelCase(key)] = value;
      else
        Object.defineProperty(target, camelCase(key), {
          get: () => raise(`"${path}" ${AMBIGUOUS}.`),
          configurable: true,
        });
    }
  }

  /** Binds a plain object, which also accepts keys that its default does not have. */
  private bindRecord(target: Fields, prefix: string): void {
    this.bindFields(target, prefix, Object.keys(target));
    for (const key of this.otherKeys(target, prefix)) {
      const path = `${prefix}.${key}`;
      target[key] = this.tree.isHeld(path) && !this.tree.typeOf(path) ? this.tree.value(path) : this.bind(path, null);
    }
  }

  private otherKeys(target: Fields, prefix: string): string[] {
    const known = new Set(Object.keys(target).map(pathKey));
    return this.tree
      .children(prefix)
      .filter((key) => !known.has(pathKey(key)))
      .filter((key) => this.tree.value(`${prefix}.${key}`) !== undefined || this.tree.isSection(`${prefix}.${key}`));
  }

  /**
   * Binds a field that has constraints of class-validator. Where it has no default, they give its type, and they decide
   * whether it may stay unset.
   */
  private bindConstrained(path: string, initial: unknown, field: ConstrainedField): unknown {
    const { type, nested, isList, isOptional } = field;
    const isAbsent = initial === undefined || initial === null;
    const sample = nested ? new nested() : type && SAMPLES[type];
    const found = this.tree.value(path, isAbsent ? (isList ? [] : sample) : initial);
    if (field.isDate && typeof found === 'string') return new Date(found);
    if (nested && !isList && (isAbsent || isRecord(initial))) {
      // A section that may not be left out gets its defaults. A class may have a field of its own type, hence the limit.
      const isNeeded = !isOptional && initial !== null && segmentsOf(path).length <= MAX_SCHEMA_DEPTH;
      const isWanted = !isAbsent || isNeeded || found !== undefined || this.tree.hasChildren(path);
      return isWanted ? this.bind(path, Object.assign(sample as object, initial)) : initial;
    }
    if (found === undefined && !this.tree.isSection(path)) return isAbsent ? initial : this.bind(path, initial);
    if (isList && (isAbsent || (Array.isArray(initial) && (nested || initial.length === 0))))
      return this.bindList(path, found, sample === undefined ? [] : [sample]);
    return this.bind(path, isAbsent && found !== undefined ? (sample ?? initial) : initial);
  }

  private bind(path: string, initial: unknown): unknown {
    const found = this.tree.value(path, initial);
    if (Array.isArray(initial)) return this.bindList(path, found, initial as unknown[]);
    const declared = this.tree.typeOf(path);
    if (declared === 'list' && this.tree.length(path) > 0) return this.bindList(path, found, []);
    const type = declared ?? typeOfValue(initial);
    // An empty list counts as a value only where a list is expected.
    const value = type && type !== 'list' && !isSet(found) ? undefined : found;
    if (hasFields(initial) && !declared) {
      if (value !== undefined && !hasFields(value)) return this.refuse(path, 'is not an object');
      // A plain object is copied, because it may be a shared constant. An instance is bound in place, because a copy
      // would lose its private members.
      const nested: Fields = isRecord(initial) ? { ...initial } : initial;
      if (isRecord(initial)) this.bindRecord(nested, path);
      else this.bindInstance(nested, path);
      return nested;
    }
    if (value === undefined && !type && this.tree.isSection(path))
      return this.bind(path, this.tree.length(path) > 0 ? [] : {});
    if (value === undefined) {
      if (declared && isSet(initial)) return this.defaultOf(path, initial, declared);
      return initial !== undefined
        ? initial
        : this.refuse(path, `${unsetProblem(path, this.tree.environment)}, and its field has no default`);
    }
    const { written } = this.tree.property(path);
    if (type === 'string' && written) return written;
    if (type) return convert(value, type) ?? this.refuse(path, conversionProblem(value, type));
    if (initial !== undefined && initial !== null)
      return this.refuse(path, 'has a field of a type that only a schema can make');
    return isAmbiguous(value) ? this.refuse(path, AMBIGUOUS) : value;
  }

  private bindList(path: string, value: unknown, initial: unknown[]): unknown {
    const [sample] = initial;
    const length = this.tree.length(path);
    const declared = this.itemTypeOf(path);
    if (value === undefined && length === 0)
      return declared ? initial.map((item) => this.defaultOf(path, item, declared)) : initial;
    if (value === undefined || Array.isArray(value)) {
      // Blank items are dropped. They come from stray commas, where a loader has split text.
      const indexes = Array.from({ length }, (_, index) => index).filter((index) => !isBlank(value?.[index]));
      return indexes.map((index) => this.bindItem(`${path}.${index}`, this.tree.value(`${path}.${index}`), sample));
    }
    const items = this.tree.itemsOf(path, value);
    return (
      items?.map((item, index) => this.bindItem(`${path}.${index}`, item, sample)) ?? this.refuse(path, 'is not a list')
    );
  }

  private bindItem(path: string, item: unknown, sample: unknown): unknown {
    const type = this.itemTypeOf(path) ?? typeOfValue(sample);
    if (item === undefined && !this.tree.hasChildren(path))
      return this.refuse(path, 'is not set, which leaves a gap in its list');
    const written = type === 'string' && typeof item === 'number' && this.tree.writtenAt(path);
    if (written) return written;
    if (type) return convert(item, type) ?? this.refuse(path, conversionProblem(item, type));
    if (item === 'true' || item === 'false') return this.refuse(path, AMBIGUOUS);
    if (!hasFields(sample)) return item ?? this.bind(path, {});
    if (!isRecord(sample)) return this.bind(path, Reflect.construct((sample as object).constructor, []));
    return this.configuredPartOf(path, this.bind(path, sample));
  }

  private itemTypeOf(path: string): ValueType | undefined {
    const declared = this.tree.typeOf(path);
    return declared === 'list' ? undefined : declared;
  }

  /** Returns a field's default. It may be written in the same form as a property, such as `'30s'` for a duration. */
  private defaultOf(path: string, initial: unknown, type: ValueType): unknown {
    return convert(initial, type) ?? this.refuse(path, `has a default that ${conversionProblem(initial, type)}`);
  }

  /**
   * Keeps only the configured fields of a list item. The first item of a default list gives the other items their
   * types, but not its values.
   */
  private configuredPartOf(path: string, bound: unknown): unknown {
    if (!isRecord(bound)) return bound;
    const configured = Object.keys(bound).filter(
      (key) => this.tree.value(`${path}.${key}`) !== undefined || this.tree.hasChildren(`${path}.${key}`),
    );
    return Object.fromEntries(configured.map((key) => [key, this.configuredPartOf(`${path}.${key}`, bound[key])]));
  }

  private refuse(path: string, problem: string): undefined {
    const { origin } = this.tree.property(path);
    this.problems.push({ key: path, message: `"${path}"${origin ? ` (from ${origin})` : ''} ${problem}` });
    return undefined;
  }
}
