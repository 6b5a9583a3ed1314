import type { ConditionalFactory } from 'nestjs-conditional';
import { SqlStorageAccess } from '../storage/sql-storage-access.js';
import { StorageProperties } from '../storage/storage.properties.js';
import { storageProviders } from '../storage/storage.providers.js';
import { MirroringController } from './mirroring.controller.js';
import { Replicator } from './replicator.js';
import { SaveMirroringStorageAccess } from './save-mirroring-storage-access.js';

const prefix = 'mirroring.storage';
const NO_URL = /^\s*(false|0|no|off|disabled)?\s*$/i;

/** Without a mirror's URL, none of this exists: no provider, no route, no timer. */
export const buildMirroringModule: ConditionalFactory = async (_config, { bind }) => {
  const properties = await bind(StorageProperties, prefix);
  if (NO_URL.test(properties.url)) return [];

  // The mirror is not opened here, so that the application starts whatever state it is in.
  const mirror = storageProviders(properties, {
    qualifier: 'mirror',
    prefix,
    create: (dialect) => new SqlStorageAccess(dialect),
  });
  return { providers: [...mirror, Replicator, SaveMirroringStorageAccess], controllers: [MirroringController] };
};
