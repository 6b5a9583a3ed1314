import { pathKey, segmentsOf } from '../../properties/names/property-names.js';
import { readersOf, summaryOf, type ListedProperty } from './listed-property.js';
import { ANY_ENTRY, ANY_ITEM } from './usage.js';
import { formsOf, inAnyCase, OPEN, UNSET_OR_PLACEHOLDER, type Schema } from './value-schemas.js';

/** A key of the file, which is a property, a section, or both. */
interface Key {
  readonly name: string;
  /** The key's name among the definitions of the schema. */
  readonly id: string;
  readonly properties: ListedProperty[];
  readonly children: Map<string, Key>;
}

function treeOf(properties: readonly ListedProperty[]): Key {
  const root: Key = { name: '', id: 'key', properties: [], children: new Map() };
  for (const property of properties) {
    if (property.readers.every(({ kind }) => kind === 'variable')) continue;
    let key = root;
    for (const name of segmentsOf(property.name)) {
      const id = `${key.id}.${pathKey(name).replace(/\W/g, (other) => `_${other.charCodeAt(0)}`)}`;
      const child = key.children.get(pathKey(name)) ?? { name, id, properties: [], children: new Map() };
      key.children.set(pathKey(name), child);
      key = child;
    }
    key.properties.push(property);
  }
  return root;
}

const referenceTo = ({ id }: Key): Schema => ({ $ref: `#/definitions/${id}` });
const isNamed = ({ name }: Key): boolean => name !== ANY_ENTRY && name !== ANY_ITEM;

/** Returns each key below a key, with the pattern that matches its path in any case and word style. */
function pathsBelow({ children }: Key): [pattern: string, key: Key][] {
  return [...children.values()].flatMap((child): [string, Key][] => {
    const spelled = `[-_]*${pathKey(child.name).replace(/./gu, (character) => `${inAnyCase(character)}[-_]*`)}`;
    const own = isNamed(child) ? spelled : child.name === ANY_ITEM ? '\\d+' : '[^.]+';
    return [[own, child], ...pathsBelow(child).map(([rest, key]): [string, Key] => [`${own}\\.${rest}`, key])];
  });
}

/**
 * Creates the schema of a section. `properties` gives editors their completions, and the patterns validate the other
 * spellings and the keys with dots.
 */
function sectionOf(key: Key): Schema {
  const named = [...key.children.values()].filter(isNamed);
  const escaped = named.map(({ name }) => name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const others = named.length > 0 ? `(?!(${escaped.join('|')})$)` : '';
  const patterns = pathsBelow(key).map(([pattern, below]): [string, Schema] => {
    // A key that has a name of its own is not an entry of `bindEach`, in any spelling.
    const siblings = pattern.startsWith('[^.]+')
      ? pathsBelow({ ...key, children: new Map(named.map((each) => [each.name, each])) })
      : [];
    const notNamed = siblings.map(([other]) => `(?!${other}(\\.|$))`).join('');
    return [`^${others}${notNamed}${pattern}$`, referenceTo(below)];
  });
  return {
    type: 'object',
    properties: Object.fromEntries(named.map((child) => [child.name, referenceTo(child)])),
    patternProperties: Object.fromEntries(patterns),
  };
}

function definitionOf(key: Key): Schema {
  const { properties, children } = key;
  const [property] = properties;
  const item = children.get(ANY_ITEM);
  const readers = properties.flatMap((each) => each.readers);
  // Any reader may be off, so a value is valid if one of the readers accepts it.
  const checked = readers
    .filter(({ checksType }) => checksType)
    .flatMap((reader) => formsOf(reader, item && referenceTo(item)));
  const unchecked = ['string', 'number', 'boolean', 'array', ...(children.size > 0 ? [] : ['object'])].map((type) => ({
    type,
  }));
  const isList = !property && [...children.keys()].some((name) => name === ANY_ITEM || /^\d+$/.test(name));
  const forms = [
    ...(children.size > 0 ? [sectionOf(key)] : []),
    ...(isList ? [{ type: 'array' }, { type: 'string' }] : []),
    ...(property && checked.length === 0 ? unchecked : checked),
    OPEN,
  ];
  return {
    ...(property && { description: `${summaryOf(property)}. Read by ${readersOf(property).join('; ')}.` }),
    ...(property?.default !== undefined && { default: property.default }),
    ...(property?.values.length && { examples: property.values }),
    anyOf: [...new Set(forms)],
  };
}

/**
 * Creates a schema for `application.yml`. The schema requires no key, since a variable may supply any of them, and it
 * allows unknown keys.
 */
export function jsonSchemaOf(properties: readonly ListedProperty[]): Schema {
  const root = treeOf(properties);
  const definitions = pathsBelow(root).map(([, key]): [string, Schema] => [key.id, definitionOf(key)]);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    anyOf: [sectionOf(root), { type: 'null' }],
    definitions: { 'unset-or-placeholder': UNSET_OR_PLACEHOLDER, ...Object.fromEntries(definitions) },
  };
}
