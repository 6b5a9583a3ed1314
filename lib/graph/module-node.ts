import type { Type } from '@nestjs/common';
import { bundleOf } from '../declarations/bundle.js';
import { declarationOf } from '../declarations/class-declaration.js';
import { markerOf, misplacedMarker, unwrap } from '../declarations/entries.js';
import { isForwardReference, isGlobalModule, moduleList, type ModuleList } from '../nest/metadata.js';
import type { ModuleIdentity } from '../nest/session.js';
import { isGlobalEnhancerToken } from '../nest/tokens.js';
import { exportNamesOf, type Binding, type ModuleNode } from './graph.js';
import { declaresOf } from './members.js';
import { refuseProviderDecorators } from './misplaced.js';

/** `hosted` is the auto-configuration class for which the module was made. */
export function createModuleNode(identity: ModuleIdentity, hosted?: Type): ModuleNode {
  const { type, dynamicMetadata } = identity;
  const declaration = declarationOf(type);
  refuseProviderDecorators(type, 'a module', declaration);
  const bundle = bundleOf(dynamicMetadata);
  const auto = (hosted ? declarationOf(hosted) : declaration)?.autoConfiguration;
  return {
    kind: 'module',
    name: bundle?.name ?? type.name,
    type,
    identity,
    global: auto !== undefined || Boolean(dynamicMetadata?.global) || isGlobalModule(type),
    rules: declaration?.rules ?? [],
    order: declaration?.options.order,
    declares: hosted || (bundle && !bundle.standalone) ? 'more' : declaresOf(declaration),
    bundle,
    autoConfiguration: auto && { ...auto, type: hosted ?? type },
    position: -1,
    imports: [],
    importers: [],
    members: [],
  };
}

/** A list of the module's class, and the same list of its dynamic object. */
export function listsOf(
  node: ModuleNode,
  list: ModuleList,
): [ofClass: readonly unknown[], ofObject: readonly unknown[]] {
  const dynamic: Partial<Record<ModuleList, unknown[]>> | undefined =
    node.bundle?.members ?? node.identity.dynamicMetadata;
  return [moduleList(node.type, list), dynamic?.[list] ?? []];
}

export function listOf(node: ModuleNode, list: ModuleList): unknown[] {
  const [ofClass, ofObject] = listsOf(node, list);
  return [...ofClass, ...ofObject];
}

/** An entry of `exports` as the token or module class that it names. */
function exportedName(listed: unknown): unknown {
  const { entry } = unwrap(isForwardReference(listed) ? listed.forwardRef() : listed);
  if (typeof entry !== 'object' || entry === null) return entry;
  if (isForwardReference(entry)) return exportedName(entry);
  return 'provide' in entry ? entry.provide : 'module' in entry ? entry.module : entry;
}

/** A `when()` may be exported as it was listed. Written afresh there, its condition would be ignored. */
export function exportsOf(node: ModuleNode): Set<unknown> {
  const exports = listOf(node, 'exports');
  const isListed = (entry: unknown): boolean =>
    listOf(node, 'imports').includes(entry) || listOf(node, 'providers').includes(entry);
  if (exports.some((entry) => markerOf(entry) && !isListed(entry)))
    throw misplacedMarker(`when() in the exports of ${node.name}`);
  return new Set(exports.map(exportedName));
}

export function isExported(binding: Binding): boolean {
  const { exports } = binding.member.module;
  if (isGlobalEnhancerToken(binding.token)) return false;
  return exports === undefined || (exports.size > 0 && exportNamesOf(binding).some((name) => exports.has(name)));
}
