import { Injectable } from '@nestjs/common';
import { StorageAccess } from '../storage/storage-access.js';
import { idSchema, type Product } from './product.js';

@Injectable()
export class ProductsService {
  constructor(private readonly storage: StorageAccess) {}

  async save(product: Product): Promise<Product> {
    await this.storage.save(product);
    return product;
  }

  async find(id: string): Promise<Product | undefined> {
    const couldExist = idSchema.safeParse(id).success;
    return couldExist ? this.storage.find(id) : undefined;
  }
}
