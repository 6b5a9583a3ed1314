import { isRecord } from '../collections.js';
import { ConfigurationError } from '../errors.js';
import type { FileContext, Origin } from '../properties/file-context.js';
import { isForeignVariable, isServiceLink } from '../properties/names/foreign-variables.js';
import { KeyIndex } from '../properties/names/key-index.js';
import { pathKey, spellingsOf } from '../properties/names/property-names.js';
import { lookUpProperty, type Property } from '../properties/property-lookup.js';
import { PropertySource } from '../properties/property-source.js';
import { conversionProblem, convert, typeOfValue } from '../properties/values/conversion.js';
import { switchWordOf } from '../properties/values/switches.js';
import { copyOf } from '../properties/values/tree.js';
import { isSet, textOf } from '../properties/values/values.js';
import { MAX_DEPTH, MAX_FILLED_CHARACTERS } from './limits.js';
import { fileError, find, type List, type Node, type Scalar, type Section } from './nodes.js';
import { parseTemplate, type Placeholder, type Template } from './placeholders.js';

/** A scalar whose placeholders are being filled, and the variables that were used for it. */
interface Filling {
  readonly node: Scalar;
  readonly variables: Set<string>;
}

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

const hasEscape = (node: Node): boolean =>
  node.kind === 'scalar'
    ? /[\\$]\$\{/.test(String(node.value))
    : (node.kind === 'list' ? node.items : [...node.entries.values()]).some(hasEscape);

/**
 * Computes the values of merged files. A key that a variable overrides gets the variable's value, and any other key
 * gets its own text with the placeholders filled.
 */
export class Resolver {
  readonly origins = new Map<string, Origin>();
  readonly defaulted = new Map<string, string>();
  private readonly variables: PropertySource;
  private readonly values = new Map<Node, unknown>();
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
    if (!this.values.has(node)) {
      const origin = this.resolve(node, path);
      this.values.set(node, origin.value);
      this.origins.set(pathKey(path), origin);
    }
    return this.values.get(node);
  }

  private resolve(node: Node, path: string): Origin {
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
    if (fits) {
      const value = this.overridden(node, path, override);
      const isChange = node.kind === 'list' || (isSet(node.value) && !node.text.includes('${') && node.value !== value);
      const overrides = isChange ? place : undefined;
      return { place: override.source as string, value, written: writtenAs(override.value, value), overrides };
    }
    const own =
      node.kind === 'scalar'
        ? this.fillUnlessOverridden(node, path)
        : {
            place,
            isEscaped: hasEscape(node),
            value: node.items.map((item, index) => this.valueOf(item, `${path}.${index}`)),
          };
    const text = isSet(own.value) ? this.context.textToConvert(path, own.value) : undefined;
    if (text === undefined) return own;
    const source = spellingsOf(path).usualVariable;
    const value = this.overridden(node, path, { name: path, value: text, source });
    return { place: source, value, written: writtenAs(text, value) };
  }

  /** Returns a variable's value, converted to the type of the value that it replaces. */
  private overridden(node: Scalar | List, path: string, { value, source }: Property): unknown {
    const refuse = (problem: string): never => {
      throw fileError(node.place, `the variable ${source} overrides "${path}", but ${problem}. Correct the variable.`);
    };
    const like = (sample: Node | undefined, given: unknown): unknown => {
      if (sample?.kind === 'section') return isRecord(given) ? given : refuse('is not a JSON list of objects');
      const type = sample?.kind === 'list' ? 'list' : sample && typeOfValue(this.sampleOf(sample, path));
      // As in a file, digits with zeros in front stay text.
      if (!type || (type === 'number' && /^0\d+$/.test(String(given)))) return given;
      // A bare number may stand for a duration or a size, which the reader of the property converts.
      const isQuantity = type === 'number' && (convert(given, 'duration') ?? convert(given, 'size')) !== undefined;
      const converted = type === 'boolean' ? switchWordOf(path, given) : convert(given, type);
      return (
        converted ??
        (isQuantity || (type === 'number' && /^\d+$/.test(String(given)))
          ? given
          : refuse(conversionProblem(given, type)))
      );
    };
    return node.kind === 'list'
      ? (convert(value, 'list') as unknown[]).map((item) => like(node.items[0], item))
      : like(node, value);
  }

  /**
   * Returns the value that a scalar would have without its variable, in order to learn its type. A placeholder that
   * cannot be filled is not an error here, and shows no type.
   */
  private sampleOf(node: Scalar, path: string): unknown {
    try {
      const { value } = this.fill(node, path);
      // A default such as ${PASSWORD:1234} does not make every password a number.
      return typeof node.value === 'string' && typeof value === 'number' ? undefined : value;
    } catch (error) {
      if (error instanceof ConfigurationError) return undefined;
      throw error;
    }
  }

  /** A key that a test or a tool sets needs no value for its own placeholders, as with a variable that overrides it. */
  private fillUnlessOverridden(node: Scalar, path: string): Origin {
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
  private valueOfKey({ node, path }: { node: Node; path: string }): unknown {
    const value = this.valueOf(node, path);
    return this.context.overrideOf(path, value)?.value ?? value;
  }

  private fill(node: Scalar, path: string): Origin {
    const { place, value = null } = node;
    if (typeof value !== 'string' || !value.includes('${'))
      return { place, value, written: writtenAs(node.text, value) };
    if (this.pending.has(node)) {
      const paths = [...this.pending.values()].slice([...this.pending.keys()].indexOf(node));
      throw fileError(place, `placeholders form a cycle: ${[...paths, path].join(' -> ')}. Give one of these a value.`);
    }
    if (this.pending.size >= MAX_DEPTH)
      throw fileError(place, `placeholders lead through more than the limit of ${MAX_DEPTH} keys.`);
    this.pending.set(node, path);
    try {
      const filling = { node, variables: new Set<string>() };
      const filled = this.valueOfTemplate(parseTemplate(value, place), filling);
      const through = filling.variables.size > 0 ? `${[...filling.variables].join(', ')} in ${place}` : place;
      return { place: through, value: filled, isEscaped: hasEscape(node) };
    } finally {
      this.pending.delete(node);
    }
  }

  /**
   * Fills the placeholders of a template. A placeholder that makes up the whole value keeps the type of the value that
   * it names.
   */
  private valueOfTemplate(template: Template, filling: Filling): unknown {
    const [only] = template;
    return template.length === 1 && typeof only === 'object'
      ? this.valueOfPlaceholder(only, filling, !filling.node.isQuoted)
      : this.textOfTemplate(template, filling);
  }

  private textOfTemplate(template: Template, filling: Filling): string {
    const texts = template.map((part) => {
      const value = typeof part === 'string' ? part : this.valueOfPlaceholder(part, filling, false);
      if (typeof value === 'object')
        throw fileError(
          filling.node.place,
          'a placeholder within text names a section or a list. Name one of its keys.',
        );
      return typeof value === 'string' ? value : textOf(value);
    });
    return texts.join('');
  }

  /**
   * Resolves one placeholder. With `takesType`, a default that is a boolean or a number gives the result its type, as
   * it would if it were the whole value.
   */
  private valueOfPlaceholder({ name: written, fallback }: Placeholder, filling: Filling, takesType: boolean): unknown {
    const name = this.textOfTemplate(written, filling).trim();
    const found = this.lookUp(name, filling);
    const value = isSet(found) || !fallback ? found : this.valueOfTemplate(fallback, filling);
    if (!isSet(found)) this.defaulted.set(name, filling.node.place);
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
    const sample =
      takesType && fallback?.every((part) => typeof part === 'string') ? typed(fallback.join('')) : undefined;
    if (typeof sample === 'boolean') return switchWordOf(name, value) ?? value;
    return typeof sample === 'number' && typeof value === 'string' && typeof typed(value) === 'number'
      ? Number(value)
      : copyOf(value);
  }

  /**
   * Looks up the name in a placeholder. A name in capitals is a variable. Any other name is first looked up among the
   * keys of the files, in any word style.
   */
  private lookUp(name: string, { node: own, variables }: Filling): unknown {
    const isVariableName = !/[a-z]/.test(name);
    const variable = isVariableName ? this.context.variable(name) : undefined;
    const key = isVariableName && !this.root.entries.has(name) ? undefined : find(this.root, name);
    const { value, source } = isVariableName ? { value: variable, source: name } : lookUpProperty(this.variables, name);
    // `PORT: ${PORT:3000}` names the variable, and not itself.
    if (variable === undefined && key && !(key.node === own && (isVariableName || value !== undefined)))
      return this.valueOfKey(key);
    const real = value ?? this.context.variable(name);
    const found = (this.context.overrideOf(name, real) ?? { value: real }).value;
    if (typeof found === 'function' || isServiceLink(name, found)) return undefined;
    if (isSet(found)) variables.add(source ?? name);
    return found;
  }
}
