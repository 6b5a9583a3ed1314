import type { Rule } from '../../declarations/rules.js';
import { nameOf } from '../../declarations/tokens.js';
import { nameOfSubject, namesGivenBy, parentOf, readAll, type ModuleNode, type Subject } from '../../graph/graph.js';
import { isConfigModule } from '../../nest/config.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { isWiredByLibrary } from './plan-report.js';
import { gaveLine, keysReadFor, readLine } from './user-code.js';

/** Replaces every character that Mermaid, HTML or Markdown could read as markup with a character code. */
const escaped = (text: string): string =>
  text.replace(/[^\p{L}\p{N} .,()=-]/gu, (character) => `#${character.codePointAt(0)};`);
const label = (lines: readonly string[]): string => `"${lines.map(escaped).join('<br/>')}"`;
const conditions = (rules: readonly Rule[]): string[] => rules.map(({ description }) => description);

/**
 * Draws the report as a Mermaid graph. Modules are boxes, their conditional members and candidates are rounded, and
 * tokens are hexagons. Everything that is off is grey.
 */
export function mermaidOf(wiring: Wiring): string {
  const { graph, isOn } = wiring.plan;
  readAll(graph);
  const lines = ['flowchart LR', 'classDef off fill:#f2f2f2,stroke:#bbb,color:#888,stroke-dasharray:4 3'];
  const ids = new Map<unknown, string>();
  const node = (key: unknown, [open, close]: [string, string], text: string[], on: boolean): void => {
    if (ids.has(key)) return;
    ids.set(key, `n${ids.size}`);
    lines.push(`${ids.get(key)}${open}${label(text)}${close}${on ? '' : ':::off'}`);
  };
  const link = (from: unknown, arrow: string, to: unknown, text: string[] = []): void =>
    void lines.push(`${ids.get(from)} ${arrow}${text.length > 0 ? `|${label(text)}|` : ''} ${ids.get(to)}`);
  const reads = (subject: Subject): string[] => keysReadFor(subject, wiring.plan).map(readLine);
  const moduleNode = (module: ModuleNode): void =>
    node(
      module,
      ['[', ']'],
      [module.name, ...conditions(module.rules), ...(module.rules.length > 0 ? reads(module) : [])],
      isOn(module),
    );

  const modules = new Set([graph.root]);
  moduleNode(graph.root);
  for (const module of modules) {
    for (const edge of isConfigModule(module.type) ? [] : module.imports) {
      if (edge.target) moduleNode(edge.target);
      else node(edge, ['[', ']'], ['not loaded'], false);
      if (edge.target) modules.add(edge.target);
      link(module, isOn(edge) ? '-->' : '-.->', edge.target ?? edge, [...conditions(edge.rules), ...reads(edge)]);
    }
    for (const member of module.members.filter(
      (candidate) =>
        isWiredByLibrary(candidate) || candidate.registrations.some(({ token }) => wiring.hasCandidates(token)),
    )) {
      node(
        member,
        ['(', ')'],
        [
          nameOfSubject(member),
          ...conditions(member.rules),
          ...reads(member),
          ...(member.log ? [gaveLine(namesGivenBy(member))] : []),
        ],
        isOn(member),
      );
      link(ids.has(parentOf(member)) ? parentOf(member) : module, isOn(member) ? '---' : '-.-', member);
    }
  }

  for (const [token, registrations] of graph.registrations) {
    if (!wiring.hasCandidates(token)) continue;
    const resolution = wiring.resolveAnywhere(token);
    node(registrations, ['{{', '}}'], [nameOf(token)], resolution.kind !== 'missing');
    for (const {
      member,
      options: { qualifier, primary, fallback },
    } of registrations.filter((registration) => ids.has(registration.member))) {
      const wins = resolution.kind === 'one' && resolution.member === member;
      const marks = [qualifier, primary && 'primary', fallback && 'fallback', wins && 'wins'].filter(
        (mark) => typeof mark === 'string',
      );
      link(
        member,
        wins ? '==>' : isOn(member) ? '-->' : '-.->',
        registrations,
        marks.length > 0 ? [marks.join(', ')] : [],
      );
    }
  }
  return lines.join('\n  ');
}
