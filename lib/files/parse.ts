import { isAlias, isMap, isScalar, isSeq, type ParsedNode, type Scalar as YamlScalar, type YAMLMap } from 'yaml';
import { append, groupBy } from '../collections.js';
import { haveSameWords, pathKey } from '../properties/names/property-names.js';
import { MAX_DEPTH, MAX_PATH_LENGTH, MAX_VALUES } from './limits.js';
import { emptySection, fileError, type Node, type Scalar, type Section } from './nodes.js';
import { parseSyntax, tooDeep, tooMany, type ParsedFile } from './syntax.js';

/**
 * Returns the value of a scalar. A number stays text if it would lose digits, as a long id or a code with leading zeros
 * would.
 */
function valueOf({ value, source = '', type }: YamlScalar): Scalar['value'] {
  if (value === null) return source === '' && type === 'PLAIN' ? undefined : null;
  if (typeof value === 'bigint')
    return /^[+-]?0\d/.test(source) || !Number.isSafeInteger(Number(value)) ? source : Number(value);
  // An id such as 1234e567 is written like a number that is too large.
  if (typeof value === 'number') return Number.isFinite(value) || /^[+-]?\./.test(source) ? value : source;
  return typeof value === 'string' || typeof value === 'boolean' ? value : source;
}

/**
 * Splits a key into its path, so that `a.b[0]` becomes a, b, 0. As in Spring, `[example.com]` is a single key that
 * contains a dot.
 */
function stepsOf(key: string): (string | number)[] {
  if (!/^(?:[^.[\]]+|\[[^[\]]+\])(?:\.[^.[\]]+|\.?\[[^[\]]+\])*$/.test(key)) return [key];
  return (key.match(/[^.[\]]+|\[[^[\]]+\]/g) ?? []).map((step, index) =>
    index > 0 && /^\[\d+\]$/.test(step) ? Number(step.slice(1, -1)) : step.replace(/^\[|\]$/g, ''),
  );
}

/** Inserts a node at a path. Two sections at the same path are joined, as `db.url` and `db:` are. */
function insert(parent: Node, [step, ...rest]: readonly (string | number)[], node: Node, key: string): void {
  const isIndex = typeof step === 'number';
  const clash = (): Error =>
    fileError(node.place, `the key "${key}" is given twice, or both as a value and as a section. Keep one.`);
  if (parent.kind !== (isIndex ? 'list' : 'section')) throw clash();
  if (parent.kind === 'list' && (step as number) > parent.items.length)
    throw fileError(node.place, `the key "${key}" leaves a gap in its list. Number the items from 0, in order.`);
  const old = parent.kind === 'list' ? parent.items[step as number] : (parent as Section).entries.get(step as string);
  const { place } = node;
  const child =
    rest.length === 0
      ? node
      : (old ?? (typeof rest[0] === 'number' ? { kind: 'list' as const, place, items: [] } : emptySection(place)));
  if (old && rest.length === 0) {
    if (old.kind !== 'section' || node.kind !== 'section') throw clash();
    for (const [name, entry] of node.entries) insert(old, [name], entry, `${key}.${name}`);
    return;
  }
  if (parent.kind === 'list') parent.items[step as number] = child;
  else (parent as Section).entries.set(step as string, child);
  if (rest.length > 0) insert(child, rest, node, key);
}

/** Converts the parser's document into nodes. Each alias is copied, and counts against the limits. */
class NodeReader {
  private count = 0;
  private pathLength = 0;
  private readonly anchors = new Map<string, ParsedNode>();
  private readonly targets = new Map<ParsedNode, ParsedNode>();

  constructor(private readonly placeAt: ParsedFile['placeAt']) {}

  /** Converts one node of the document. `place` is the location of its key, if it has one. */
  read(parsed: ParsedNode | null, place: string, depth: number, isCopy = false): Node {
    if (depth > MAX_DEPTH) throw tooDeep(place);
    this.count += 1 + (isScalar(parsed) ? Math.floor(parsed.source.length / 100) : 0);
    if (this.count > MAX_VALUES) throw tooMany(place);
    if (isAlias(parsed)) return this.read(this.targetOf(parsed, parsed.source, place), place, depth, true);
    if (/:(omap|pairs|set)$/.test(parsed?.tag ?? ''))
      throw fileError(place, 'the tags !!omap, !!pairs and !!set are not supported. Write a plain section or list.');
    if (parsed?.anchor && !isCopy) this.anchors.set(parsed.anchor, parsed);
    if (isMap(parsed)) return this.section(parsed, place, depth, isCopy);
    if (isSeq(parsed)) {
      const items = parsed.items.map((item) =>
        this.read(item, item.range ? this.placeAt(item.range[0]) : place, depth + 1, isCopy),
      );
      return { kind: 'list', place, items };
    }
    return {
      kind: 'scalar',
      place,
      value: parsed ? valueOf(parsed) : undefined,
      text: parsed?.source ?? '',
      isQuoted: !!parsed && parsed.type !== 'PLAIN',
    };
  }

  /**
   * Returns the node that an alias refers to. The result is cached, because the same anchor may be defined again later
   * in the file.
   */
  private targetOf(alias: ParsedNode, anchor: string, place: string): ParsedNode {
    const target = this.targets.get(alias) ?? this.anchors.get(anchor);
    if (!target)
      throw fileError(place, 'a value begins with "*", but no anchor has that name. Put the value in quotes.');
    this.targets.set(alias, target);
    return target;
  }

  private section(map: YAMLMap.Parsed, place: string, depth: number, isCopy: boolean): Section {
    const section = emptySection(place);
    const merged: Node[] = [];
    for (const { key, value } of map.items) {
      const at = key.range ? this.placeAt(key.range[0]) : place;
      if (!isScalar(key)) throw fileError(at, 'a key is not text. Put a value that begins with "{" in quotes.');
      if (/^[^\S ]/.test(key.source) && key.type === 'PLAIN')
        throw fileError(at, 'a no-break space is used to indent, as in text from a web page. Use plain spaces.');
      const steps = stepsOf(key.source);
      this.pathLength += key.source.length;
      if (this.pathLength > MAX_PATH_LENGTH)
        throw fileError(
          at,
          `a key, with those around it, is longer than the limit of ${MAX_PATH_LENGTH.toLocaleString('en')} characters.`,
        );
      const node = this.read(value, at, depth + steps.length, isCopy);
      this.pathLength -= key.source.length;
      if (key.source === '<<' && key.type === 'PLAIN') merged.push(...(node.kind === 'list' ? node.items : [node]));
      else insert(section, steps, node, key.source);
    }
    const byName = groupBy(merged.length > 0 ? section.entries : [], ([key]) => pathKey(key));
    for (const node of merged) {
      if (node.kind !== 'section') throw fileError(node.place, '"<<" takes a section, or a list of them.');
      // A key that is given in another word style replaces the merged value, which is then found under both spellings.
      for (const [key, entry] of node.entries) {
        const winner = byName.get(pathKey(key))?.find(([other]) => haveSameWords(key, other))?.[1];
        if (!section.entries.has(key)) section.entries.set(key, winner ?? entry);
        append(byName, pathKey(key), [key, entry]);
      }
    }
    return section;
  }
}

/** Parses a YAML or JSON file, and returns one section for each of its documents. */
export function parse(text: string, file: string): Section[] {
  const { documents, placeAt } = parseSyntax(text, file);
  const reader = new NodeReader(placeAt);
  return documents.map(({ contents }) => {
    const root = reader.read(contents, placeAt(contents?.range[0] ?? 0), 0);
    if (root.kind === 'section') return root;
    throw fileError(root.place, 'the file must consist of keys with values, as in "port: 3000".');
  });
}
