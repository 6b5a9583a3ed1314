import { join } from 'node:path';
import type { FileWarning, StrayFile } from '../properties/file-context.js';
import { documentsIn, type FileDocument } from './documents.js';
import type { Folder } from './folder.js';
import { fileError, find, type Section } from './nodes.js';
import { strayFilesIn } from './stray-files.js';

/** Refuses profile settings in a document that the active profiles have selected, since it cannot change them. */
function refuseProfileSettings({ content }: FileDocument, isOfBaseFile: boolean): void {
  const keys = ['active', 'default', 'groups', ...(isOfBaseFile ? ['include', 'group'] : [])];
  const setting = keys.map((key) => find(content, `profiles.${key}`)).find(Boolean)?.node;
  if (!setting) return;
  const [subject, place] = isOfBaseFile ? ['document', 'a document that always applies'] : ['file', 'the base file'];
  throw fileError(setting.place, `a profile's ${subject} cannot choose the profiles. Use profiles.groups in ${place}.`);
}

/** The base file and the files of the profiles in one folder of `configFiles()`. */
export class Layer {
  /** The profiles that have a file in this folder, each with that file. */
  readonly profileFiles: ReadonlyMap<string, string>;
  private readonly base: readonly FileDocument[];

  constructor(
    private readonly folder: Folder,
    private readonly name: string,
  ) {
    this.profileFiles = folder.profilesOf(name);
    this.base = this.documentsOf(name);
    for (const document of this.base) if (document.profiles.length > 0) refuseProfileSettings(document, true);
  }

  /** The documents that apply under every profile. Only they may choose the profiles. */
  get unconditional(): Section[] {
    return this.base.flatMap(({ content, profiles }) => (profiles.length > 0 ? [] : content));
  }

  /** Lists, for each document that has `on-profile`, the profiles that together decide whether it applies. */
  profilesOfDocuments(): (readonly string[])[] {
    const ofProfileFiles = [...this.profileFiles.keys()].flatMap((profile) =>
      this.conditionalDocumentsOf(profile).map(({ profiles }) => [profile, ...profiles]),
    );
    return [...this.base.map(({ profiles }) => profiles).filter(({ length }) => length > 0), ...ofProfileFiles];
  }

  /** Returns the documents that apply under these profiles, in the order in which they are merged. */
  documentsFor(profiles: readonly string[]): Section[] {
    const ofProfiles = profiles.flatMap((profile) => this.documentsOf(`${this.name}-${profile}`));
    for (const document of ofProfiles) refuseProfileSettings(document, false);
    const active = new Set(profiles);
    return [...this.base, ...ofProfiles].flatMap((document) => (document.appliesTo(active) ? document.content : []));
  }

  /** The whole paths of the files that this layer reads under some profile. */
  get ownPaths(): string[] {
    const stems = [this.name, ...[...this.profileFiles.keys()].map((profile) => `${this.name}-${profile}`)];
    return stems.flatMap((stem) => this.folder.fileNamed(stem) ?? []).map((file) => join(this.folder.path, file));
  }

  get strayFiles(): StrayFile[] {
    return strayFilesIn(this.folder, this.name);
  }

  /** Returns the warning that the folder has configuration files, and that none of them has the expected name. */
  get warnings(): FileWarning[] {
    const { folder, name } = this;
    if (folder.isEmpty || this.ownPaths.length > 0) return [];
    const outcome = folder.labelOf(name) === name ? 'loads nothing' : 'loads nothing from there';
    const message = `No file in ${folder.path} is named ${name}, so configFiles() ${outcome}. Rename the base file, or give the option "name".`;
    return [{ key: name, message }];
  }

  private documentsOf(stem: string): FileDocument[] {
    const file = this.folder.read(stem);
    return file ? documentsIn(file) : [];
  }

  /** The file of a profile that is not active may be broken. It is reported only when its profile is active. */
  private conditionalDocumentsOf(profile: string): FileDocument[] {
    try {
      const file = this.folder.read(`${this.name}-${profile}`);
      const documents = file && /on[-_]?profile/i.test(file.text) ? documentsIn(file) : [];
      return documents.filter(({ profiles }) => profiles.length > 0);
    } catch {
      return [];
    }
  }
}
