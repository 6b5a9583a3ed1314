import { getOrCreate } from '../collections.js';
import { ConfigurationError } from '../errors.js';
import type { FileContext, FileWarning, Origin } from '../properties/file-context.js';
import { isDebugFilter, isForeignVariable, isServiceLink } from '../properties/names/foreign-variables.js';
import { KeyIndex } from '../properties/names/key-index.js';
import { pathKey, spellingsOf } from '../properties/names/property-names.js';
import { isVariableOf } from '../properties/names/variable-names.js';
import { lookUpProperty, type Property } from '../properties/property-lookup.js';
import { PropertySource } from '../properties/property-source.js';
import { convert } from '../properties/values/conversion.js';
import { switchWordOf } from '../properties/values/switches.js';
import { copyOf } from '../properties/values/tree.js';
import { isSet, textOf } from '../properties/values/values.js';
import { doubtAboutPlaceholder } from './foreign-placeholders.js';
import { MAX_DEPTH, MAX_FILLED_CHARACTERS } from './limits.js';
import { fileError, find, type List, type Node, type Scalar, type Section } from './nodes.js';
import { overridingValue } from './overriding-value.js';
import { hasEscapedPlaceholder, parseTemplate, type Placeholder, type Template } from './placeholders.js';

/** A scalar whose placeholders are being filled. */
interface Filling {
  readonly node: Scalar;
  /** The variables that its own placeholders have used. */
  readonly variables: Set<string>;
  /** The variables behind the keys that its placeholders name. */
  readonly variablesOfKeys: Set<string>;
  readonly doubts: string[];
}

/** A value, with the original text of the numbers in it. */
type Resolved = Pick<Origin, 'value' | 'written' | 'writtenItems'>;

/** The origin of a value, with the doubts about its placeholders. */
type Resolution = Origin & { readonly doubts?: readonly string[] };

/** Converts text to a boolean or a number, if the text is exactly how that value is printed. */
function typed(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true';
  return textOf(convert(text, 'number')) === text ? Number(text) : text;
}

/**
 * Returns the original text of a number. `1.10` may be a version and `+49` a phone number, and code that reads them as
 * text must get them unchanged.
 */
const writtenAs = (text: unknown, value: unknown): string | undefined =>
  typeof value === 'number' && textOf(text) !== String(value) ? textOf(text) : undefined;

/** Describes the value that a variable's text was converted to. */
function fromVariable(variable: string, text: unknown, value: unknown): Origin {
  const texts = Array.isArray(value) ? (convert(text, 'list') as unknown[]) : undefined;
  const writtenItems = texts?.map((item, index) => writtenAs(item, (value as unknown[])[index]));
  return { place: variable, value, written: writtenAs(text, value), writtenItems, variables: [variable] };
}

const hasEscape = (node: Node): boolean =>
  node.kind === 'scalar'
    ? hasEscapedPlaceholder(String(node.value))
    : (node.kind === 'list' ? node.items : [...node.entries.values()]).some(hasEscape);

/**
 * Computes the values of merged files. A key that a variable overrides gets the variable's value, and any other key
 * gets its own text with the placeholders filled.
 */
export class Resolver {
  readonly origins = new Map<string, Origin>();
  readonly defaulted = new Map<string, string>();
  readonly embeddedVariables = new Set<string>();
  readonly warnings: FileWarning[] = [];
  private readonly variables: PropertySource;
  private readonly resolved = new Map<Node, Origin>();
  /**
   * The stack of nodes, with their paths, whose placeholders led to the node that is being filled. It is used to detect
   * cycles.
   */
  private readonly pending = new Map<Node, string>();
  private filled = 0;

  constructor(
    private readonly root: Section,
    private readonly context: FileContext,
  ) {
    const names = Object.getOwnPropertyNames(process.env);
    const own = new KeyIndex(names.filter((name) => !isForeignVariable(name, (each) => process.env[each])));
    this.variables = new PropertySource((name) => (own.all.has(name) ? process.env[name] : undefined), {
      loaded: [],
      variables: [own],
      areCompleteFor: () => true,
    });
  }

  valueOf(node: Node, path: string): unknown {
    return this.originOf(node, path).value;
  }

  private originOf(node: Node, path: string): Origin {
    return getOrCreate(this.resolved, node, () => {
      const { doubts = [], ...origin } = this.resolve(node, path);
      this.origins.set(pathKey(path), origin);
      for (const doubt of doubts)
        this.warnings.push({ key: path, message: `A placeholder of "${path}" in ${node.place} ${doubt}.` });
      return origin;
    });
  }

  private resolve(node: Node, path: string): Resolution {
    const { place } = node;
    if (node.kind === 'section') {
      const entries = [...node.entries].map(([key, child]) => [
        key,
        this.valueOf(child, path ? `${path}.${key}` : key),
      ]);
      return { place, value: Object.fromEntries(entries) };
    }
    const override = lookUpProperty(this.variables, path);
    // Numbered variables replace a list of scalars. In a list of sections, each replaces its own key.
    const fits = override.isNumbered
      ? node.kind === 'list' && node.items.every(({ kind }) => kind === 'scalar')
      : typeof override.value === 'string';
    const overridden = (property: Property): Origin =>
      fromVariable(
        property.source as string,
        property.value,
        overridingValue(node, property, (sample) => this.sampleOf(sample, path)),
      );
    if (fits && !this.embeds(node, path, override)) {
      const origin = overridden(override);
      const isChange =
        node.kind === 'list' || (isSet(node.value) && !node.text.includes('${') && node.value !== origin.value);
      return isChange ? { ...origin, overrides: place } : origin;
    }
    const own = node.kind === 'scalar' ? this.fillUnlessOverridden(node, path) : this.resolveItems(node, path);
    const embedded = own.variables?.find((variable) => isVariableOf(variable, path));
    if (embedded !== undefined && (fits || own.value !== this.context.variable(embedded)))
      this.embeddedVariables.add(embedded);
    const text = isSet(own.value) ? this.context.textToConvert(path, own.value) : undefined;
    return text === undefined ? own : overridden({ name: path, value: text, source: spellingsOf(path).usualVariable });
  }

  private resolveItems(node: List, path: string): Origin {
    const items = node.items.map((item, index) => this.originOf(item, `${path}.${index}`));
    return {
      place: node.place,
      isEscaped: hasEscape(node),
      isQuoted: items.every(({ isQuoted }) => isQuoted),
      value: items.map(({ value }) => value),
      writtenItems: items.map(({ written }) => written),
      variables: items.flatMap(({ variables = [] }) => variables),
    };
  }

  /**
   * Whether a key builds a longer value from the very variable that would override it, as
   * `url: ${DATABASE_URL}?sslmode=require` does. Such a variable only fills its placeholder.
   */
  private embeds(node: Scalar | List, path: string, { value: text, source }: Property): boolean {
    const { value, variables } = this.tryToFill(node, path) ?? {};
    const isLonger = typeof value === 'string' ? value !== text : Array.isArray(value) && value.length > 1;
    return isLonger && variables?.includes(source as string) === true;
  }

  /** Fills the placeholders of a scalar or a list. It returns `undefined` if one of them cannot be filled. */
  private tryToFill(node: Node, path: string): Pick<Origin, 'value' | 'variables'> | undefined {
    if (node.kind === 'list') {
      const items = node.items.map((item) => this.tryToFill(item, path));
      return { value: items.map((item) => item?.value), variables: items.flatMap((item) => item?.variables ?? []) };
    }
    try {
      return node.kind === 'scalar' ? this.fill(node, path) : undefined;
    } catch (error) {
      if (error instanceof ConfigurationError) return undefined;
      throw error;
    }
  }

  /**
   * Returns the value that a scalar would have without its variable, in order to learn its type. A placeholder that
   * cannot be filled is not an error here, and shows no type.
   */
  private sampleOf(node: Scalar, path: string): unknown {
    const { value } = this.tryToFill(node, path) ?? {};
    // A default such as ${PASSWORD:1234} does not make every password a number.
    return typeof node.value === 'string' && typeof value === 'number' ? undefined : value;
  }

  /** A key that a test or a tool sets needs no value for its own placeholders, as with a variable that overrides it. */
  private fillUnlessOverridden(node: Scalar, path: string): Resolution {
    try {
      return this.fill(node, path);
    } catch (error) {
      const override = this.context.overrideOf(path);
      if (!override) throw error;
      return { place: node.place, value: override.value };
    }
  }

  /**
   * Returns the value that a placeholder gets from a key of the files. A test or a tool may have overridden that key. An
   * override that unsets the key does not count here, since no deployment can remove a key from a file.
   */
  private valueOfKey({ node, path }: { node: Node; path: string }, filling: Filling): Resolved {
    const origin = this.originOf(node, path);
    const value = this.context.overrideOf(path, origin.value)?.value ?? origin.value;
    for (const variable of origin.variables ?? []) filling.variablesOfKeys.add(variable);
    return value === origin.value ? origin : { value };
  }

  private fill(node: Scalar, path: string): Resolution {
    const { place, value = null } = node;
    // JSON has no text without quotes, so there they say nothing about the author's intent.
    const isQuoted = node.isQuoted && !/\.json:\d+$/i.test(place);
    if (typeof value !== 'string' || !value.includes('${'))
      return { place, value, written: writtenAs(node.text, value), isQuoted };
    if (this.pending.has(node)) {
      const paths = [...this.pending.values()].slice([...this.pending.keys()].indexOf(node));
      throw fileError(place, `placeholders form a cycle: ${[...paths, path].join(' -> ')}. Give one of these a value.`);
    }
    if (this.pending.size >= MAX_DEPTH)
      throw fileError(place, `placeholders lead through more than the limit of ${MAX_DEPTH} keys.`);
    this.pending.set(node, path);
    try {
      const filling: Filling = { node, variables: new Set(), variablesOfKeys: new Set(), doubts: [] };
      const { value: filled, written, writtenItems } = this.valueOfTemplate(parseTemplate(value, place), filling);
      const variables = [...filling.variables, ...filling.variablesOfKeys];
      return {
        place: filling.variables.size > 0 ? `${[...filling.variables].join(', ')} in ${place}` : place,
        value: filled,
        written,
        writtenItems,
        variables,
        isEscaped: hasEscape(node),
        isQuoted: isQuoted && variables.length === 0,
        doubts: filling.doubts,
      };
    } finally {
      this.pending.delete(node);
    }
  }

  /**
   * Fills the placeholders of a template. A placeholder that makes up the whole value keeps the type of the value that
   * it names.
   */
  private valueOfTemplate(template: Template, filling: Filling): Resolved {
    const [only] = template;
    return template.length === 1 && typeof only === 'object'
      ? this.valueOfPlaceholder(only, filling, !filling.node.isQuoted)
      : { value: this.textOfTemplate(template, filling) };
  }

  private textOfTemplate(template: Template, filling: Filling): string {
    const texts = template.map((part) => {
      if (typeof part === 'string') return part;
      const { value, written } = this.valueOfPlaceholder(part, filling, false);
      if (typeof value === 'object')
        throw fileError(
          filling.node.place,
          'a placeholder within text names a section or a list. Name one of its keys.',
        );
      return typeof value === 'string' ? value : (written ?? textOf(value));
    });
    return texts.join('');
  }

  /**
   * Resolves one placeholder. With `takesType`, a default that is a boolean or a number gives the result its type, as
   * it would if it were the whole value.
   */
  private valueOfPlaceholder({ name: written, fallback }: Placeholder, filling: Filling, takesType: boolean): Resolved {
    const name = this.textOfTemplate(written, filling).trim();
    const sample =
      takesType && fallback?.every((part) => typeof part === 'string') ? typed(fallback.join('')) : undefined;
    const given = this.lookUp(name, filling);
    const found = typeof sample === 'boolean' && isDebugFilter(name, given.value) ? { value: undefined } : given;
    const resolved = isSet(found.value) || !fallback ? found : this.valueOfTemplate(fallback, filling);
    const { value } = resolved;
    if (!isSet(found.value)) this.defaulted.set(name, filling.node.place);
    const doubt = doubtAboutPlaceholder(name, fallback);
    if (doubt && !(name.includes('.') && isSet(found.value))) filling.doubts.push(doubt);
    if (value === undefined || value === null) {
      // The text between the braces is not always shown, because it may be part of a password or come from a variable.
      const shown =
        written.length === 1 &&
        written[0] === name &&
        /^([A-Z][A-Z\d_]*|[\w-]+(\.[\w-]+|\[\d+\])+|[a-z_-]+)$/.test(name)
          ? `\${${name}}`
          : 'a placeholder';
      throw fileError(
        filling.node.place,
        `nothing fills ${shown} in "${this.pending.get(filling.node)}". Set it, give it a default after a colon, or write \\\${ for a literal \${.`,
      );
    }
    this.filled += typeof value === 'string' ? value.length + 1 : JSON.stringify(value).length;
    if (this.filled > MAX_FILLED_CHARACTERS)
      throw fileError(
        filling.node.place,
        `placeholders expand to more than the limit of ${MAX_FILLED_CHARACTERS / 2 ** 20} Mi characters.`,
      );
    if (typeof sample === 'boolean') return { value: switchWordOf(name, value) ?? value };
    return typeof sample === 'number' && typeof value === 'string' && typeof typed(value) === 'number'
      ? { value: Number(value) }
      : { ...resolved, value: copyOf(value) };
  }

  /**
   * Looks up the name in a placeholder. A name in capitals is a variable. Any other name is first looked up among the
   * keys of the files, in any word style.
   */
  private lookUp(name: string, filling: Filling): Resolved {
    const { node: own, variables } = filling;
    const isVariableName = !/[a-z]/.test(name);
    const variable = isVariableName ? this.context.variable(name) : undefined;
    const key = isVariableName && !this.root.entries.has(name) ? undefined : find(this.root, name);
    const { value, source } = isVariableName ? { value: variable, source: name } : lookUpProperty(this.variables, name);
    // `PORT: ${PORT:3000}` names the variable, and not itself.
    if (variable === undefined && key && !(key.node === own && (isVariableName || value !== undefined)))
      return this.valueOfKey(key, filling);
    const real = value ?? this.context.variable(name);
    const found = (this.context.overrideOf(name, real) ?? { value: real }).value;
    if (typeof found === 'function' || isServiceLink(name, found)) return { value: undefined };
    if (isSet(found)) variables.add(source ?? name);
    return { value: found };
  }
}
