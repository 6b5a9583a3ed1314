import { type ConditionalFactory, onProperty, when } from 'nestjs-conditional';
import { InMemoryMirror } from './in-memory-mirror.js';
import { MirroringController } from './mirroring.controller.js';
import { SaveMirroringStorageAccess } from './save-mirroring-storage-access.js';

/**
 * Wraps the `StorageAccess` that is qualified as `regular`, so that its saves also go to the one that is qualified as
 * `mirror`. Without a mirror's URL, neither the providers nor the route exist.
 */
export const buildMirroringModule: ConditionalFactory = (config, { property }) => {
  // The variable is the usual source. property() also finds the URL in a loader or a config file.
  const url = config.get<string>('MIRRORING_STORAGE_URL') || property('mirroring.storage.url');
  if (!url) return [];

  // The condition leaves everything off if the URL is set to a value that means off.
  const isOn = onProperty('mirroring.storage.url');
  return {
    providers: [when(isOn, InMemoryMirror), when(isOn, SaveMirroringStorageAccess)],
    controllers: [when(isOn, MirroringController)],
  };
};
