import { messageOf } from '../errors.js';
import { pathKey, segmentsOf } from '../properties/names/property-names.js';
import { parseProfileExpression, type ProfileExpression } from '../properties/profiles/profile-expression.js';
import { fileError, find, type Node, type Section } from './nodes.js';
import { parse } from './parse.js';

// Reads the documents of a file, each with the profiles under which it applies.

/** One document of a file. */
export interface FileDocument {
  readonly content: Section;
  /** The profiles that its `on-profile` names. There are none if it always applies. */
  readonly profiles: readonly string[];
  appliesTo(active: ReadonlySet<string>): boolean;
}

const ACTIVATION_SECTIONS = ['config.activate', 'spring.config.activate'];

/** Removes the node at a path, and each section that is left empty by that. */
function without(section: Section, [step = '', ...rest]: readonly string[]): Section {
  const entries = new Map(section.entries);
  const child = rest.length > 0 ? without(entries.get(step) as Section, rest) : undefined;
  if (child?.entries.size) entries.set(step, child);
  else entries.delete(step);
  return { ...section, entries };
}

/** Parses the value of `on-profile`. As in Spring, it is a list of expressions, of which one has to hold. */
function expressionsIn(node: Node): ProfileExpression[] {
  const texts = (node.kind === 'list' ? node.items : [node]).map((item) => (item.kind === 'scalar' ? item.text : ''));
  if (texts.length === 0 || texts.some((text) => text.trim() === '' || text.includes('${')))
    throw fileError(
      node.place,
      '"on-profile" needs a profile expression without placeholders, such as production or "!production".',
    );
  try {
    return texts.flatMap((text) => text.split(',')).map(parseProfileExpression);
  } catch (error) {
    throw fileError(node.place, `"on-profile" has a ${messageOf(error)}.`);
  }
}

/** Finds a key `on-profile` at any depth. */
function strayActivationIn({ entries }: Section, prefix = ''): { node: Node; path: string } | undefined {
  return [...entries]
    .map(([key, node]) =>
      pathKey(key) === 'onprofile'
        ? { node, path: prefix + key }
        : node.kind === 'section'
          ? strayActivationIn(node, `${prefix}${key}.`)
          : undefined,
    )
    .find(Boolean);
}

/** Refuses the other ways in which people restrict a document. If they were ignored, the document would always apply. */
function refuseOtherActivation(content: Section): void {
  const other = [
    ...['spring.profiles', 'profiles']
      .map((path) => find(content, path))
      .filter((found) => found?.node.kind !== 'section'),
    ...ACTIVATION_SECTIONS.map((path) => find(content, path)),
    strayActivationIn(content),
  ].find(Boolean);
  if (other)
    throw fileError(
      other.node.place,
      `"${other.path}" seems to say when this document applies, but only config.activate.on-profile can. Write that.`,
    );
}

function documentOf(written: Section, isOneOfSeveral: boolean): FileDocument {
  const [activation, second] = ACTIVATION_SECTIONS.flatMap((path) => find(written, `${path}.on-profile`) ?? []);
  if (second) throw fileError(second.node.place, 'the document has "on-profile" twice. Keep one.');
  const content = activation ? without(written, segmentsOf(activation.path)) : written;
  if (isOneOfSeveral || activation) refuseOtherActivation(content);
  const expressions = activation ? expressionsIn(activation.node) : [];
  return {
    content,
    profiles: [...new Set(expressions.flatMap(({ names }) => names))],
    appliesTo: (active) => !activation || expressions.some(({ holds }) => holds(active)),
  };
}

export function documentsIn({ text, label }: { text: string; label: string }): FileDocument[] {
  const sections = parse(text, label);
  return sections.map((section) => documentOf(section, sections.length > 1));
}
