import { getOrCreate } from '../../collections.js';
import { pathKey, segmentsOf } from '../names/property-names.js';
import { initialValuesOf, type Fields } from './fields.js';
import type { PropertyTree } from './property-tree.js';
import { leafPathsOf, shapeOfSchema, type Shape } from './schema-shape.js';
import type { StandardSchema } from './schema.js';

/**
 * Lists the keys of the sections that a schema is given. A variable does not say where its sections end, so its key can be
 * told only from the fields that the schema has. Most schemas show those by reading them before they list any keys. For a
 * schema that lists the keys first, they come from its {@link Shape}.
 */
export class SchemaSections {
  private shape?: Shape;
  /** The keys that the schema has read, by the path of their section. */
  private readonly reads = new Map<string, Set<string>>();
  /** The sections whose keys the schema has listed before it read any. */
  private readonly listedFirst = new Set<string>();

  constructor(
    private readonly tree: PropertyTree,
    private readonly prefix: string,
  ) {}

  /** Whether some section was listed as empty for lack of the shape, so that the schema has to be run again. */
  get needsShape(): boolean {
    return this.listedFirst.size > 0 && !this.shape;
  }

  async findShape(schema: StandardSchema, defaults: Fields): Promise<void> {
    const shape = (this.shape = await shapeOfSchema(schema));
    // The sections of the class are known fields too, if the schema cannot describe itself.
    for (const [path] of shape.isDescribed ? [] : initialValuesOf(defaults))
      if (path.includes('.')) segmentsOf(path).reduce((section, key) => section.field(key), shape);
  }

  noteRead(path: string, key: string): void {
    getOrCreate(this.reads, path, () => new Set<string>()).add(key);
  }

  /** Returns the known fields of a section that have a value, followed by its other keys. */
  keysAt(path: string, hasValue: (key: string) => boolean): string[] {
    if (!this.reads.has(path)) this.listedFirst.add(path);
    const isListedFirst = this.listedFirst.has(path);
    if (isListedFirst && !this.shape) return [];
    const shape = isListedFirst ? this.shape?.at(segmentsOf(path).slice(segmentsOf(this.prefix).length)) : undefined;
    // Each field claims its own variable, before the others are guessed.
    for (const leaf of shape ? leafPathsOf(shape) : []) this.tree.value(`${path}.${leaf}`);
    const fields = [...(shape?.fields.keys() ?? []), ...(this.reads.get(path) ?? [])];
    const known = fields.filter(hasValue);
    // A variable that spells none of the described fields belongs to somebody else.
    const others = this.tree
      .children(path, () => !shape?.isDescribed)
      .filter((key) => !fields.some((field) => pathKey(field) === pathKey(key)));
    return [...new Set([...known, ...others])];
  }
}
