import { ConfigurationProperties } from 'nestjs-conditional';

/** Bound under `storage` for the regular storage, and under `mirroring.storage` for the mirror. */
@ConfigurationProperties('storage')
export class StorageProperties {
  /** `file:…`, `postgres://…` or `postgresql://…`. The mirror may also have an `http://…` or `https://…` URL. */
  url = '';
  /** For PostgreSQL. It wins over one in the URL. */
  password = '';
}
