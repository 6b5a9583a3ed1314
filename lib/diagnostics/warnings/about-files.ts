import type { WarningContext } from './warning-context.js';
import { quoted, visible, type Warning } from './warning.js';

/** Warns of the files that look meant for `configFiles()` and that it does not read, and passes on its own warnings. */
export function warningsAboutFiles({ environment }: WarningContext): Warning[] {
  const { files = [] } = environment.sources;
  const ownPaths = new Set(files.flatMap((loaded) => loaded.ownPaths));
  const passedOver = files
    .flatMap(({ strayFiles }) => strayFiles)
    .filter(
      ({ path, profile }) =>
        !ownPaths.has(path) && (profile === undefined || environment.profiles.active.includes(profile)),
    );
  return [
    ...files.flatMap(({ warnings }) => warnings).map(({ key, message }) => ({ id: message, keys: [key], message })),
    ...passedOver.map(({ path, label, expected }) => ({
      id: `file ${path}`,
      keys: [label],
      message: `The file ${quoted(label)} is not read by configFiles(), so none of its values apply. Write it as YAML under the name ${visible(expected)}, or move it out of the folder.`,
    })),
  ];
}
