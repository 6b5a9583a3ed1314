import { Injectable } from '@nestjs/common';
import { Primary, Provides, Qualifier } from 'nestjs-conditional';
import type { Product } from '../products/product.js';
import { Mirror } from './mirror.js';
import { StorageAccess } from './storage-access.js';

/** The `StorageAccess` that every consumer gets while mirroring is on. */
@Injectable()
@Provides(StorageAccess)
@Primary()
export class SaveMirroringStorageAccess implements StorageAccess {
  constructor(
    @Qualifier('regular') private readonly regular: StorageAccess,
    private readonly mirror: Mirror,
  ) {}

  async save(product: Product): Promise<void> {
    await this.regular.save(product);
    this.mirror.saved(product);
  }

  find(id: string): Promise<Product | undefined> {
    return this.regular.find(id);
  }
}
