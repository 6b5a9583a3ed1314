import { getOrCreate } from '../../collections.js';
import { conversionProblem, convert, PLAIN_TYPES, typeOfValue, type ValueType } from '../values/conversion.js';
import { redact } from '../values/redaction.js';
import { copyOf } from '../values/tree.js';
import { booleanOf, isBlank, isSet, textOf } from '../values/values.js';
import { hasFields, type FieldProblem, type Fields } from './fields.js';
import type { PropertyTree } from './property-tree.js';
import { SchemaSections } from './schema-sections.js';
import {
  lazyObject,
  pathOfIssue,
  validateWith,
  type SchemaIssue,
  type SchemaResult,
  type StandardSchema,
} from './schema.js';
import { unsetProblem } from './value.js';

/**
 * One property, with the forms in which it can be offered to the schema. Text may stand for a number, a boolean or a
 * list.
 */
interface Slot {
  readonly raw: unknown;
  /** The original text of a number, if the number prints differently. */
  readonly written?: string;
  readonly forms: readonly (() => unknown)[];
  tried: number;
  readonly issues: SchemaIssue[];
  givenUp?: boolean;
}

/** Whether an issue only says that the type is wrong, which Zod, ArkType and Valibot mark as such. */
const isTypeMismatch = (issue: SchemaIssue): boolean =>
  ['invalid_type', 'domain', 'proto', 'required'].includes(Reflect.get(issue, 'code') as string) ||
  Reflect.get(issue, 'kind') === 'schema';

const MAY_BE_BOOLEAN = 'it may be a boolean';

/**
 * Detects that a schema has accepted a form but misread it, by coercing it, by using a fallback, or by keeping "false"
 * as text.
 */
function misreading({ raw, written, tried, givenUp, issues }: Slot, output: unknown): string | undefined {
  if (output === true && booleanOf(raw) === false) return 'the schema reads a false value as true';
  if (givenUp) return undefined;
  if (written && output === textOf(raw)) return 'the schema changes its digits';
  if (raw === undefined) return output === '[object Object]' ? 'it is not set' : undefined;
  if (tried > 0) return issues[0]?.message === MAY_BE_BOOLEAN && output !== booleanOf(raw) ? MAY_BE_BOOLEAN : undefined;
  if (output === raw && (raw === 'true' || raw === 'false')) return MAY_BE_BOOLEAN;
  const type = typeof raw === 'string' ? typeOfValue(output) : undefined;
  const meant = type === 'number' || type === 'boolean' ? convert(raw, type) : undefined;
  return meant === undefined || meant === output ? undefined : 'the schema ignores its value';
}

/**
 * Binds properties with a Standard Schema, which does not expose its shape. The schema is therefore given an object
 * that looks up whichever key is read from it. Each property that the schema rejects is converted to its next form, and
 * the validation is retried.
 */
export class SchemaBinder {
  readonly problems: FieldProblem[] = [];
  private readonly slots = new Map<string, Slot>();
  private readonly mistyped = new Map<string, string>();
  private readonly sections: SchemaSections;

  constructor(
    private readonly tree: PropertyTree,
    private readonly prefix: string,
  ) {
    this.sections = new SchemaSections(tree, prefix);
  }

  wasRead(key: string): boolean {
    return this.slots.has(`${this.prefix}.${key}`);
  }

  async bind(schema: StandardSchema, defaults: Fields): Promise<unknown> {
    // A first pass lets each field claim its own variable, before any field looks for the variables below it.
    await this.run(schema, defaults);
    this.slots.clear();
    for (let retried: Slot[] = []; ;) {
      let result: SchemaResult;
      try {
        result = await this.run(schema, defaults);
      } catch (error) {
        // The schema's own code may expect text, and fail on another form.
        const others = retried.filter(({ tried }) => tried > 0);
        if (others.length === 0) throw error;
        for (const slot of others) [slot.tried, slot.givenUp] = [0, true];
        continue;
      }
      const issues = result.issues ?? this.misreadings(result.value);
      const rejected = new Map(issues.toReversed().map((issue) => [this.pathOf(issue), issue]));
      for (const [path, message] of this.mistyped) rejected.set(path, { message });
      if (rejected.size === 0) return result.value;
      retried = [...rejected].flatMap(([path, issue]) => this.advance(path, issue) ?? []);
      if (retried.length > 0) continue;
      for (const [key, issue] of [...rejected].reverse())
        this.problems.push({ key, message: this.describe(key, issue) });
      return undefined;
    }
  }

  /** Runs the schema. If that shows that its shape is needed, the shape is found and the schema is run again. */
  private async run(schema: StandardSchema, defaults: Fields): Promise<SchemaResult> {
    try {
      const { value, issues } = await validateWith(schema, this.objectAt(this.prefix, defaults));
      // A schema may pass parts of its input through, and those parts must not remain live views of the configuration.
      const result = issues ? { issues } : { value: copyOf(value) };
      if (!this.sections.needsShape) return result;
    } catch (error) {
      if (!this.sections.needsShape) throw error;
    }
    await this.sections.findShape(schema, defaults);
    return this.run(schema, defaults);
  }

  private pathOf(issue: SchemaIssue): string {
    return [this.prefix, ...pathOfIssue(issue)].join('.');
  }

  private advance(path: string, issue: SchemaIssue): Slot | undefined {
    const slot = this.slots.get(path);
    if (!slot || slot.givenUp || this.mistyped.has(path)) return undefined;
    slot.issues.push(issue);
    slot.givenUp = slot.tried === slot.forms.length - 1;
    slot.tried = slot.givenUp ? 0 : slot.tried + 1;
    return slot;
  }

  private misreadings(output: unknown): SchemaIssue[] {
    return [...this.slots].flatMap(([path, slot]) => {
      const steps = path.slice(this.prefix.length + 1).split('.');
      const message = misreading(
        slot,
        steps.reduce((node, step) => (node as Fields | undefined)?.[step], output),
      );
      return message ? [{ message, path: steps, kind: 'schema' }] : [];
    });
  }

  private describe(path: string, last: SchemaIssue): string {
    if (this.mistyped.has(path)) return last.message;
    const slot = this.slots.get(path);
    if (slot && slot.raw === undefined && !this.tree.hasChildren(path) && isTypeMismatch(last)) {
      return `"${path}" ${unsetProblem(path, this.tree.environment)}`;
    }
    const issue = slot?.issues.find((each) => !isTypeMismatch(each)) ?? last;
    // A message may quote the value of any field, so all are redacted. Short values of other fields are spared, since
    // removing them would garble the message.
    const values = [...this.slots.values()].flatMap((each) =>
      !slot || each === slot || (textOf(each.raw)?.length ?? 0) > 3 ? [each.raw] : [],
    );
    return `"${path}": ${redact(issue.message, [...values, Reflect.get(issue, 'input')])}`;
  }

  private valueAt(path: string, initial: unknown, raw = this.tree.value(path, initial)): unknown {
    const slot = getOrCreate(this.slots, path, () => {
      const written = typeof raw === 'number' ? this.tree.writtenAt(path) : undefined;
      return { raw, written, forms: this.formsOf(path, initial, raw, written), tried: 0, issues: [] };
    });
    return slot.forms[slot.tried]?.();
  }

  private formsOf(path: string, initial: unknown, raw: unknown, written?: string): (() => unknown)[] {
    const object = (): unknown => this.objectAt(path, hasFields(initial) ? initial : {});
    const listOf = (items: unknown[]) => (): unknown =>
      items.flatMap((item, index) => (isBlank(item) ? [] : [this.valueAt(`${path}.${index}`, undefined, item)]));
    const length = this.tree.length(path);
    const indexed = listOf(
      Array.from({ length }, (_, index): unknown => (Array.isArray(raw) ? raw[index] : undefined)),
    );
    if (Array.isArray(raw)) return [indexed];
    if (hasFields(raw)) return [object];
    const declared = this.tree.typeOf(path);
    const isList = length > 0 || Array.isArray(initial) || (declared !== 'string' && /^\[|,/.test(textOf(raw) ?? ''));
    if (declared && declared !== 'list' && !isList && isSet(raw ?? initial))
      return [this.formOfType(path, (declared === 'string' && written) || (raw ?? initial), declared)];
    if (raw === undefined) {
      if (declared && length === 0 && Array.isArray(initial)) return [listOf(initial as unknown[])];
      if (length > 0) return [indexed, object];
      return this.tree.hasChildren(path) || hasFields(initial) ? [object, () => initial] : [() => initial, object];
    }
    const preferred = declared ? 'list' : typeOfValue(initial);
    const formAs = (type: ValueType): unknown => (type === 'string' && written) || convert(raw, type);
    const converted = [
      preferred && formAs(preferred),
      raw,
      ...PLAIN_TYPES.map((type) => (type === 'list' ? this.tree.itemsOf(path, raw) : formAs(type))),
    ];
    return [...new Set(converted)].flatMap((form) =>
      form === undefined ? [] : Array.isArray(form) ? listOf(form) : () => form,
    );
  }

  /** A schema may accept any text, so a value that does not have the type declared by its class is refused here. */
  private formOfType(path: string, value: unknown, type: ValueType): () => unknown {
    const converted = convert(value, type);
    if (converted === undefined) this.mistyped.set(path, `"${path}" ${conversionProblem(value, type)}`);
    return () => converted;
  }

  private objectAt(path: string, defaults: Fields): Fields {
    this.tree.value(path);
    const get = (key: string): unknown => {
      this.sections.noteRead(path, key);
      return this.valueAt(`${path}.${key}`, defaults[key]);
    };
    return lazyObject(get, () => this.sections.keysAt(path, (key) => get(key) !== undefined));
  }
}
