import type { Type } from '@nestjs/common';
import { declarationOf } from '../declarations/class-declaration.js';
import { markerOf, misplacedMarker, unwrap } from '../declarations/entries.js';
import { moduleCallOf } from '../declarations/module-call.js';
import type { ModuleIdentity } from '../nest/core/layout.js';
import { isForwardReference, isGlobalModule, moduleList, NONE, type ModuleList } from '../nest/metadata/metadata.js';
import type { ModuleNode } from './graph.js';
import { refuseConfigured, refuseProviderDecorators } from './misplaced.js';

const NO_EXPORTS: ReadonlySet<unknown> = new Set();

/**
 * Creates the node of a module. `hosted` is the auto-configuration class for which the module was made. `original` is
 * the module that a test replaced with this one, and the replacement is on only where the original would be.
 */
export function createModuleNode(identity: ModuleIdentity, hosted?: Type, original?: ModuleNode): ModuleNode {
  const { type, dynamicMetadata } = identity;
  const declaration = declarationOf(type);
  refuseConfigured(type, 'a module', declaration);
  refuseProviderDecorators(type, 'a module', declaration);
  const call = moduleCallOf(dynamicMetadata);
  const options = (hosted ? declarationOf(hosted) : declaration)?.autoConfiguration;
  const autoConfiguration = original?.autoConfiguration ?? (options && { ...options, type: hosted ?? type });
  const rules = declaration?.rules ?? NONE;
  return {
    kind: 'module',
    name: call?.name ?? type.name,
    type,
    replaces: original?.type,
    global: autoConfiguration !== undefined || Boolean(dynamicMetadata?.global) || isGlobalModule(type),
    rules: original ? [...new Set([...original.rules, ...rules])] : rules,
    order: declaration?.options.order,
    declaration: original?.declaration ?? declaration,
    call,
    autoConfiguration,
    imports: [],
    importers: [],
    identity,
    position: -1,
    isRead: false,
    members: [],
    exports: call || hosted ? undefined : NO_EXPORTS,
  };
}

/** Returns a list from a dynamic module's object. Nest appends it to the same list of the module's class. */
export function dynamicListOf({ call, identity }: ModuleNode, list: ModuleList): readonly unknown[] {
  const lists: Partial<Record<ModuleList, unknown[]>> | undefined = call?.members ?? identity.dynamicMetadata;
  return lists?.[list] ?? NONE;
}

export const wholeListOf = (node: ModuleNode, list: ModuleList): readonly unknown[] =>
  moduleList(node.type, list).concat(dynamicListOf(node, list));

/** Returns the token or the module class that an entry of `exports` names. */
function exportedName(listed: unknown): unknown {
  const { entry } = unwrap(isForwardReference(listed) ? listed.forwardRef() : listed);
  if (typeof entry !== 'object' || entry === null) return entry;
  if (isForwardReference(entry)) return exportedName(entry);
  return 'provide' in entry ? entry.provide : 'module' in entry ? entry.module : entry;
}

/**
 * Reads a module's exports. A `when()` may be exported only as the same object that was listed, because the condition
 * of a new `when()` in `exports` would be ignored.
 */
export function exportsOf(node: ModuleNode): ReadonlySet<unknown> {
  const listed = wholeListOf(node, 'exports');
  const isAlsoListed = (entry: unknown): boolean =>
    wholeListOf(node, 'imports').includes(entry) || wholeListOf(node, 'providers').includes(entry);
  if (listed.some((entry) => markerOf(entry) && !isAlsoListed(entry)))
    throw misplacedMarker(`when() in the exports of ${node.name}`);
  return listed.length > 0 ? new Set(listed.map(exportedName)) : NO_EXPORTS;
}
